"""EPANET's reasons for refusing a file, put in terms of the user's own lines and IDs."""

import re
from contextlib import suppress

from tailrace.errors import InputError
from tailrace.network.clean import Cleaned
from tailrace.network.engine import EngineError, opened

_REMEDIES = {
    202: "Write a plain number with a decimal point; lengths, diameters and roughness above zero.",
    203: "Add that node, or correct its ID.",
    204: "Add that link, or correct its ID.",
    205: "Add that pattern to [PATTERNS], or correct its ID.",
    206: "Add that curve to [CURVES], or correct its ID.",
    215: "Give each node, and each link, an ID of its own.",
    219: "Put a short pipe between the valve and the tank or reservoir.",
    220: "Put a short pipe between the two valves.",
    222: "Join the link to two different nodes.",
    223: "Add the network's junctions.",
    224: "Add the reservoir or tank that feeds the network.",
    225: "Put the tank's initial level between its minimum and its maximum.",
    226: "Give the pump a HEAD curve or a POWER.",
    227: "Give the pump a curve whose head falls as its flow rises.",
    230: "List the curve's points in rising order.",
    234: "Connect it with a pipe, or remove it.",
}
_ERROR = re.compile(r"(?:Input )?Error (\d+): *(.*?):?$")
_SUMMARIES = (110, 200, 233)  # these follow the errors that they sum up


def refusal(cleaned: Cleaned, name: str, error: EngineError) -> InputError:
    """Open the model again with a report, and tell its first error."""
    report: list[str] = []
    with suppress(EngineError), opened(cleaned.text, report):
        pass
    found = [
        (int(match[1]), match[2], following)
        for line, following in zip(report, [*report[1:], ""], strict=False)
        if (match := _ERROR.match(line)) and int(match[1]) not in _SUMMARIES
    ]
    code, cause, echo = found[0] if found else (error.code, str(error).partition(": ")[2], "")
    number = _line_number(cleaned, echo)
    place = f"{name}, line {number}" if number else name
    cause = restore(" ".join(cause.split()), cleaned.names).replace("with ID: ", "")
    if number:
        cause += f" ('{restore(echo.partition(';')[0].strip(), cleaned.names)[:120]}')"
    remedy = _REMEDIES.get(code, "Correct it; EPANET's manual gives the form of each section.")
    if "\xa0" in cause:
        remedy = "Retype the line with ordinary spaces: it holds a no-break space."
    more = f" EPANET found {len(found)} faults in all." if len(found) > 1 else ""
    return InputError(f"{place}: {cause}. {remedy}{more}")


def restore(message: str, names: dict[str, str]) -> str:
    """Put the user's words back in place of their stand-ins."""
    return re.sub(r"~t+\d+~", lambda match: names.get(match[0], match[0]), message)


def _line_number(cleaned: Cleaned, echo: str) -> str | None:
    """EPANET echoes a bad line whole, but for a rule's, which loses its comment."""
    if match := re.search(r";(\d+)$", echo):
        return match[1]
    match = re.search(rf"^{re.escape(echo)} +;(\d+)$", cleaned.text, re.MULTILINE)
    return match[1] if match and echo else None
