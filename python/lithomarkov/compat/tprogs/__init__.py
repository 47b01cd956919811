"""The programs of T-PROGS 2.1 (Carle 1999): GAMEAS, MCMOD and TSIM."""
