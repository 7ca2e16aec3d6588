"""Many sites at once: ranked, summed, and chosen within a budget."""
