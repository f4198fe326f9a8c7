"""Lets ``python -m basinwave`` stand in for the command."""

from .cli import main

if __name__ == "__main__":
    main()
