"""Binary records."""

import gc
from typing import get_args

import neo_physio.alivecor.atcfile
import neo_physio.biopac.graphfile
import neo_physio.carstens.ag50x.wavfile  # noqa: F401
from neo_physio._bytes.layout import Layout


def test_every_field_has_the_type_that_the_type_checker_is_told():
    records = [one.unpack(b"") for one in gc.get_objects() if type(one) is Layout]
    assert len(records) > 20
    for record in records:
        for name, hint in type(record).__annotations__.items():
            assert type(getattr(record, name)) is (get_args(hint) or [hint])[0], name
