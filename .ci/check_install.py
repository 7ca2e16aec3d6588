"""Install Tailrace outside the checkout and use it: `python .ci/check_install.py wheel|git`.

`wheel` builds a wheel from a source archive. `git` installs the last commit by its URL.
"""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.request
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
MODEL = ROOT / "tests" / "data" / "networks" / "clean.inp"


def run(folder: Path, *command: str | Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def check(passed: object, what: str) -> None:
    if not passed:
        sys.exit(f"failed: {what}")
    print(f"ok: {what}")


def install(kind: str, folder: Path) -> Path:
    """Returns the new environment's folder of programs."""
    package: str | Path = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        run(folder, sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT)
        package = next((folder / "dist").glob("*.whl"))
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(folder, programs / "python", "-m", "pip", "install", "--quiet", package)
    return programs


def check_serve(tailrace: Path, folder: Path) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    command = [str(tailrace), "serve", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=folder) as server:
        try:
            page, deadline = b"", time.monotonic() + 60
            while not page and server.poll() is None and time.monotonic() < deadline:
                try:
                    page = fetch(f"http://127.0.0.1:{port}/").read()
                except OSError:
                    time.sleep(0.2)
            parts = re.findall(r'(?:src|href)="/?([\w/.-]+\.(?:js|css))"', page.decode())
            served = [fetch(f"http://127.0.0.1:{port}/{part}").read() for part in parts]
            check(served and all(served), "serve gives its page, scripts and styles")
        finally:
            server.terminate()


def main(kind: str) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        programs = install(kind, folder)
        tailrace = programs / "tailrace"

        def result(*arguments: str | Path) -> dict:
            return json.loads(run(folder, tailrace, *arguments, "--json"))

        home = run(folder, programs / "python", "-c", "import tailrace as t; print(t.__file__)")
        check(Path(home.strip()).with_name("py.typed").is_file(), "py.typed is shipped")
        chosen = result("select", "--example", "--report", "r.html", "--xlsx", "r.xlsx")
        report = (folder / "r.html").read_text(encoding="utf-8")
        check(chosen["pumps"][0]["pump"] in report, "select writes its report")
        run(folder, tailrace, "example", "year.csv")
        fleet = result("screen", MODEL, "year.csv", "--jobs", "2")
        check(len(fleet["sites"]) == 2, "screen ranks a valve and a log in worker processes")
        placed = result("place", MODEL, "--turbines", "1", "--min-pressure", "15")
        check(placed["power_kw"] > 0, "place finds a turbine")
        check_serve(tailrace, folder)


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"]):
        sys.exit(__doc__)
    main(sys.argv[1])
