import numpy as np
import pytest

from mixopt_pandas.tables.values.style import as_printed

rng = np.random.default_rng(0)


@pytest.mark.parametrize(
    "values",
    [
        rng.integers(0, 0x7F800000, 50_000, dtype=np.uint32).view(np.float32),
        (rng.integers(-(10**7), 10**7, 50_000) / 100).astype(np.float32),
        np.array(
            [0, np.nan, np.inf, *2.0 ** np.arange(-30, 30), *10.0 ** np.arange(-20, 20)], "f4"
        ),
        np.arange(0x7C00, dtype=np.uint16).view(np.float16),
    ],
)
def test_narrow_floats_become_the_decimals_they_print_as(values):
    np.testing.assert_array_equal(as_printed(values), [float(str(value)) for value in values])
