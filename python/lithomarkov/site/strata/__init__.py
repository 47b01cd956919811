"""Stratigraphic units: their order, their picks in the logs, and their surfaces."""
