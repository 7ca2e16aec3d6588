"""How much the server takes on, and how it says no."""

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    upload_bytes: int = 200_000_000
    request_bytes: int = 1_000_000  # of any body that is not an upload
    memory_bytes: int = 1_000_000_000  # of uploads, and as much again of results
    map_points: int = 90_000
    jobs: int = 6
    long_jobs: int = 3  # fewer, so that screenings and placements leave room for clicks
    cores: int = max(1, min(4, (os.cpu_count() or 1) - 1))  # for one long job


class Refusal(Exception):
    """A request that the server will not serve, with its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
