"""Tests of a succession: order, cycles, homogeneity, and Walther's law."""
