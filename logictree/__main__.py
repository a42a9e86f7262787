"""`python -m logictree`."""

from logictree.cli import main

main()
