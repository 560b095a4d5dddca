"""Encoding and decoding parity-check codes."""
