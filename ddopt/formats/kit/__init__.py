"""The folder that `ddopt kit` writes. `reference.py` is copied into it, and stands alone."""
