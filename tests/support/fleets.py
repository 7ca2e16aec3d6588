"""Synthetic fleets of logs."""

from tailrace.files import NamedBytes


def day_log(flow, head, name="log.csv"):
    """A day of hours at 0.8 and 1.2 times the flow [L/s] in turn, and a steady head [m]."""
    rows = (
        f"2024-03-01 {hour:02}:00,{flow * (0.8 + 0.4 * (hour % 2)):.3f},{head}\n"
        for hour in range(24)
    )
    return NamedBytes(name, ("Time,Flow (L/s),Head (m)\n" + "".join(rows)).encode())


def outcome(screening):
    """Everything in a screening that must not depend on where it was worked out."""
    return (
        screening.sites,
        screening.shut,
        screening.failed,
        screening.portfolio,
        screening.warnings,
    )
