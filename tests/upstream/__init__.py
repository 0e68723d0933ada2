"""The faults of MNE and Neo that we work round, each shown with that library alone.

Each test asserts the right behaviour, so it can be pasted into a report to the library's authors.
It is expected to fail. Once it passes, the suite fails, and names the code of ours that can go.
"""

from importlib.metadata import version

import pytest


def fault(our_code, raises=AssertionError, *, when=True):
    return pytest.mark.xfail(
        when, reason=f"we work round it in {our_code}", raises=raises, strict=True
    )


def release(library):
    return tuple(int(number) for number in version(library).split(".")[:3] if number.isdigit())
