"""A site, the layouts, the operation that results, and its money."""
