"""Simulated annealing, to a Markov chain (Parks et al. 2000) or to a multiple-point histogram (Lyster et al.)."""
