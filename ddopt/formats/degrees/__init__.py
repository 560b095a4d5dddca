"""Degree distributions: design files, polynomials and tables."""
