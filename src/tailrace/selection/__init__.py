"""Which machine: objectives, maps, search, ranking, sizing and uncertainty."""
