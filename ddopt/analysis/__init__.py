"""EXIT analysis: the erasure approximation, density evolution, and the curves they give."""
