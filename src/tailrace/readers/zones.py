"""A site whose log says how far its clock is from UTC."""

from dataclasses import dataclass, field, fields

from tailrace.plant.site import Site
from tailrace.units import Floats


@dataclass(frozen=True, eq=False)
class ZonedSite(Site):
    offset: Floats = field(kw_only=True)  # s that each step's time is ahead of UTC


def with_offsets(site: Site, offset: Floats) -> ZonedSite:
    return ZonedSite(**{f.name: getattr(site, f.name) for f in fields(site)}, offset=offset)
