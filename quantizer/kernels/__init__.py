"""Compiled loops. Importing these modules imports Numba, so callers import them late."""
