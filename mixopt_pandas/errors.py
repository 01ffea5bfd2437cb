"""The one exception and the one warning that mixopt raises."""


class MixoptError(ValueError):
    """Input that cannot be used. The message names the column, row, value and remedy.

    It is a kind of ``ValueError``.

    Examples
    --------
    >>> import pandas as pd
    >>> import mixopt_pandas
    >>> df = pd.DataFrame({"price": [700, 950, 1100, 1400], "ram": [8, 8, 16, 64]})  # synthetic
    >>> try:
    ...     df.mixopt.best_product(min_share=20)
    ... except mixopt_pandas.MixoptError as error:
    ...     print(error)
    min_share must be from 0 to 1, not 20; write 20% as 0.2.
    """


class DataWarning(UserWarning):
    """Input that was used, but not all of it or perhaps not as meant.

    It is a kind of ``UserWarning``, so Python's ``warnings`` module can silence it, or make it an
    error.

    Examples
    --------
    >>> import warnings
    >>> import pandas as pd
    >>> from mixopt_pandas import DataWarning
    >>> df = pd.DataFrame({"price": [700, None, 1100]})  # synthetic
    >>> with warnings.catch_warnings(action="ignore", category=DataWarning):
    ...     df.mixopt.check().left_out.tolist()
    [1]
    """
