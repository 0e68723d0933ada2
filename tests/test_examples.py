"""The worked examples in the docstrings of the algorithms."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import mne_physio
import neo_physio

MODULES = [
    ".".join(path.relative_to(top.parent).with_suffix("").parts)
    for top in (Path(package.__file__).parent for package in (mne_physio, neo_physio))
    for path in sorted(top.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_an_example_gives_what_it_shows(name):
    results = doctest.testmod(import_module(name))
    assert results.attempted
    assert not results.failed
