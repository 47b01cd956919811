"""The trend as Gaussian fields at several scales within each unit, drawn anew in each realization."""
