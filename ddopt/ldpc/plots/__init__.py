"""The figures of LDPC codes."""
