"""Lets `python -m failsight` stand for the command."""

import sys

from failsight.cli import main

if __name__ == "__main__":
    sys.exit(main())
