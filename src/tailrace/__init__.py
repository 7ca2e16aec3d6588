"""Choose, place and price pumps as turbines in water networks."""

__version__ = "1.0.0"
