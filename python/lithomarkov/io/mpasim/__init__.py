"""The files of MPASIM (Lyster, Ortiz & Deutsch)."""
