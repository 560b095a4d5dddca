"""The results of the LDPC commands, as frozen values."""
