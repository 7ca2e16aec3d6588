"""Curves, efficiency, pump-turbine conversion, catalogues and the market."""
