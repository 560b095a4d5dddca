"""LDPC ensembles on binary symmetric-output channels, by the same densities and kernels."""
