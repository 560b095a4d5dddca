"""Turning what the registry of formats reads into LDPC's designs and codes, and back."""
