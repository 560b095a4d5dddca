"""Designing LDPC ensembles: the program, and the loop around it."""
