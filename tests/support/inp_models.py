"""Small synthetic EPANET models, whose answers can be worked by hand."""

from pathlib import Path

from tailrace.files import NamedBytes
from tailrace.network.model import open_model

AWKWARD = Path(__file__).resolve().parents[1] / "data" / "networks"

# A reservoir at 100 m feeds 10 L/s through 500 m of pipe to a PRV that holds a head of 40 m.
CLEAN = (AWKWARD / "clean.inp").read_text(encoding="ascii")
# Hazen-Williams: 10.667 × 500 × 0.01^1.852 / (130^1.852 × 0.2^4.871) = 0.3255 m.
CLEAN_HEAD = 100 - 0.3255 - 40
CLEAN_KWH_YEAR = 9.81 * 0.010 * CLEAN_HEAD * 8760

DAILY = """[TIMES]
DURATION 24
HYDRAULIC TIMESTEP 1:00
PATTERN TIMESTEP 3:00
[PATTERNS]
1 0.2 0.7 1.3 1.5 1.1 1.9 1.2 0.9
"""


def inp(*swaps, more=""):
    """The clean model's text, with (old, new) swaps and more sections."""
    text = CLEAN
    for old, new in swaps:
        assert old in text
        text = text.replace(old, new)
    return text.replace("[END]", f"{more}\n[END]" if more else "[END]")


def named(text, name="town.inp"):
    return NamedBytes(name, text if isinstance(text, bytes) else text.encode())


def model_of(*swaps, more=""):
    return open_model(named(inp(*swaps, more=more)))
