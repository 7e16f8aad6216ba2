"""`python -m plugwire` is the `plugwire` command."""

from plugwire.cli import main

if __name__ == "__main__":
    main()
