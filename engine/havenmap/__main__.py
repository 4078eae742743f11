"""`python -m havenmap`."""

from havenmap.cli import run

if __name__ == "__main__":
    run()
