import shutil

import pytest
from command import EXAMPLES


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Work in a folder with the examples, and a steady site: 30 L/s through 40 m."""
    folder = shutil.copytree(EXAMPLES, tmp_path / "work")
    (folder / "steady.csv").write_text("Flow (L/s),Head (m)\n" + "30,40\n" * 24)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return folder
