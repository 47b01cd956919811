"""The coupled Markov chain (Elfeki & Dekking 2001)."""
