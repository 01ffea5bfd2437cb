import math

import numpy as np
import pytest

from mixopt_pandas.arrays import blocks, sum_in_any_order


@pytest.mark.parametrize("scale", [1e-300, 1.0, 1e150])
@pytest.mark.parametrize("size", [0, 1, 7, 50_000])
@pytest.mark.parametrize("least", [0, -1])
def test_a_sum_is_the_exact_one_in_any_order(size, scale, least):
    random = np.random.default_rng(size)
    values = scale * random.uniform(least, 1, size) * np.exp(-random.exponential(8, size))
    sums = {sum_in_any_order(random.permutation(values)) for _ in range(5)}
    assert sums == {math.fsum(values)}


@pytest.mark.parametrize(("rows", "width"), [(0, 5), (5, 0), (1000, 700), (3, 10**6)])
def test_blocks_cover_each_row_once(rows, width):
    assert [row for block in blocks(rows, width) for row in range(rows)[block]] == [*range(rows)]
