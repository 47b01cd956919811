"""The Markov mesh model of Stien & Kolbjørnsen (2011)."""
