"""Reading the parameter files, tables and models of T-PROGS 2.1 (Carle 1999)."""
