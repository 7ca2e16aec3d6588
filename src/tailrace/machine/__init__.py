"""One pump run as a turbine: its curves, its efficiency, and what the market offers."""
