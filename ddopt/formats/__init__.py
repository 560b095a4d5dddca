"""Readers and writers for degree tables, matrices and source data."""
