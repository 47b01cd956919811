"""Results in the formats of other programs, a file for each. `export.py` holds what they all write."""
