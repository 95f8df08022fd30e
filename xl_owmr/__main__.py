"""``python -m xl_owmr`` is ``owmr``."""

from xl_owmr.cli import main

if __name__ == "__main__":
    main()
