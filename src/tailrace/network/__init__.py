"""EPANET models: the engine, valves as sites, and edits to the user's file."""
