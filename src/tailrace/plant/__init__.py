"""A machine at a site: how it is regulated, what it makes, and what it costs and earns."""
