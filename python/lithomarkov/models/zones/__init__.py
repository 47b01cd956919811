"""A model for each zone between surfaces."""
