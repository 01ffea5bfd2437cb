"""The one exception and the one warning that mixopt raises."""


class MixoptError(ValueError):
    """Input that cannot be used. The message names the column, row, value and remedy."""


class DataWarning(UserWarning):
    """Input that was used, but not all of it or perhaps not as meant."""
