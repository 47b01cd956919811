"""Logged boreholes, their display, and sections through them."""

from .wells import TOUCHING, Wells

__all__ = ["TOUCHING", "Wells"]
