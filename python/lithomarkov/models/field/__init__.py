"""The Markov field method (Carle & Fogg 1997, as used by Purkis et al. 2012)."""
