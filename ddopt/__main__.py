"""`python -m ddopt`."""

from ddopt.cli import main

main()
