"""`python -m pra`, for when the `pra` command is not on the PATH."""

from pra.cli import main

if __name__ == "__main__":
    main()
