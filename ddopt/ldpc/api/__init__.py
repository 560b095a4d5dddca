"""The public LDPC functions, and resolving their ENSEMBLE argument."""
