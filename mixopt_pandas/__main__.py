"""``python -m mixopt_pandas`` is the ``mixopt`` command, for when that is not on the PATH."""

import sys

from mixopt_pandas.cli import main

if __name__ == "__main__":
    sys.exit(main())
