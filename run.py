"""The `trophallaxis` command, from a checkout. With no arguments it opens the nest."""

import sys

if __name__ == "__main__":
    try:
        from mesa_trophallaxis.cli import main

        main(sys.argv[1:] or ["serve"])
    except ModuleNotFoundError as error:
        sys.exit(f"{error}. Set up first, with the command at the top of README.md.")
