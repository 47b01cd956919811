"""Grids, their bounds and their choice, surfaces, and wells in cells."""
