"""The program MPASIM (Lyster, Ortiz & Deutsch)."""
