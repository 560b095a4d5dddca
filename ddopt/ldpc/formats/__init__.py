"""The files that are LDPC's own. The other formats hold `H` as they hold `G`."""
