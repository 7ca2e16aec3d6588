"""The commands about one site or one machine."""

from typing import Any

import tailrace
from tailrace.cli import flags
from tailrace.cli.parser import Typed
from tailrace.cli.request import Request
from tailrace.errors import InputError
from tailrace.files import is_model

_NO_SITE = "No site is given. Name a log, or an EPANET model with --valve."


def select(typed: Typed) -> None:
    """Find the best machine, the pumps to buy and what they earn.

    FILE is a log of flow and pressure at a valve (text or a workbook; several are joined on time;
    - is standard input), or an EPANET model with --valve.
    """
    example = typed.pop("example", False)
    if example and typed["paths"]:
        raise InputError("--example stands in for a file, and a file is given too. Keep one.")
    request = Request.of(typed, None if example else f"{_NO_SITE} To try it, add --example.")
    if example:
        from tailrace.example import example_log

        request.files.append(example_log())
    _check_export(request)
    result = tailrace.select(request.files, **request.options)
    _deliver(request, result, result.shown)


def evaluate(typed: Typed) -> None:
    """Run one machine or catalogue pump at a site.

    Give --bep-flow and --bep-head (as a turbine), or --pump, or --prototype. FILE is as for select.
    """
    request = Request.of(typed, _NO_SITE)
    _check_export(request)
    result = tailrace.evaluate(request.files, **request.options)
    _deliver(request, result, result.design)


def _check_export(request: Request) -> None:
    if request.outputs.export and not is_model(request.files[0]):
        raise InputError(
            "--export writes a model, and the site is a log. Give an .inp with --valve, or leave "
            "--export out."
        )


def _deliver(request: Request, result: Any, design: Any) -> None:
    if not request.outputs.export:
        return request.outputs.deliver(result)
    export = tailrace.export(request.files[0], request.options["valve"], design)
    return request.outputs.deliver(result, export.data, export)


def map(typed: Typed) -> None:
    """Map the objective over BEP flow and head.

    FILE is as for select. The whole grid is in --json and --xlsx.
    """
    request = Request.of(typed, _NO_SITE)
    request.outputs.deliver(tailrace.map(request.files, **request.options))


def convert(typed: Typed) -> None:
    """Convert a BEP between pump and turbine mode, at one speed."""
    request = Request.of(typed)
    required = ("bep_flow_lps", "bep_head_m", "efficiency")  # None has the library name the flag
    options: dict[str, Any] = dict.fromkeys(required) | request.options
    if (settings := options.pop("settings", None)) is not None:
        from tailrace.settings import read_settings, resolve

        stored = read_settings(settings)
        model = resolve(settings=settings).conversion
        if stored.get("assumptions", stored):  # none are recorded where all models were shown
            options.setdefault("model", model)
    request.outputs.deliver(tailrace.convert(**options))


def _refuse_without_site(typed: Typed, *more: flags.Flag) -> None:
    for flag in (flags.LAYOUT, flags.PRICE, *more):
        if flag.key in typed:
            raise InputError(f"{flag.name} needs a site. Name a log, or leave it out.")


def size(typed: Typed) -> None:
    """Size a machine's diameter and speed in closed form.

    Give --max-flow and --available-head, or a FILE as for select. With a FILE, the machine is also
    run at the site.
    """
    request = Request.of(typed)
    if not request.files:
        _refuse_without_site(typed, flags.SERIES, flags.FIGURES[0])
    request.outputs.deliver(tailrace.size(request.files, **request.options))


def curves(typed: Typed) -> None:
    """Set measured turbine curves against each curve model.

    FILE holds flow, head, and power or efficiency. With a SITE (further files, or --site), each
    model's error in energy there is found too.
    """
    if not typed["paths"]:
        raise InputError("No file is given. Name a file of a turbine's measured points.")
    typed["paths"] += typed.pop("site", ())
    request = Request.of(typed)
    points, *site = request.files
    if not site:
        _refuse_without_site(typed)
    request.outputs.deliver(tailrace.curves(points, site, **request.options))
