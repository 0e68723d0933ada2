"""Numbers as text, with and without orjson."""

from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from mne_physio.writers import text


@given(arrays(float, array_shapes(min_dims=2, max_dims=2)), st.sampled_from([None, "n/a"]))
def test_the_plain_way_gives_the_same_numbers(table, not_finite):
    fast = bytes(text.number_rows(table, "\t", not_finite))
    with mock.patch.object(text, "orjson", None):
        plain = bytes(text.number_rows(table, "\t", not_finite))
    expected = np.where(np.isfinite(table) | (not_finite is None), table, np.nan)
    for written in (fast, plain):
        rows = [line.split(b"\t") for line in written.replace(b"n/a", b"nan").splitlines()]
        np.testing.assert_array_equal(np.array(rows).astype(float), expected)
    assert plain.count(b"n/a") == fast.count(b"n/a")
