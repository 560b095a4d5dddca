"""Codes and protographs that have a name."""
