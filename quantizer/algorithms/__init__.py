"""Algorithms that choose a block's bits. All run on the one sweep kernel."""
