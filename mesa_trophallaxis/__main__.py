"""`python -m mesa_trophallaxis` is the `trophallaxis` command."""

from .cli import main

if __name__ == "__main__":
    main()
