"""Building, simulating and exporting LDPC codes."""
