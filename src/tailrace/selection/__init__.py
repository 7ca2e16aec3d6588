"""Objectives, maps, search, ranking, sizing and uncertainty."""
