"""The programs of T-PROGS and MPASIM, run from their own parameter files."""
