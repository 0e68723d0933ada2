"""What several test modules need."""

import os
import subprocess
import sys
import warnings
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from neo.test.rawiotest import rawio_compliance

from mne_physio.cli import main
from neo_physio import FormatWarning

from .recordings import FOLDER, LISTED

ROOT = Path(__file__).parents[1]
NOT_DOWNLOADED = "not downloaded"

# Set where everything should be there. Any code host sets CI, also where the recordings are absent.
IS_COMPLETE = os.environ.get("MNE_PHYSIO_REQUIRE_ALL") == "1"
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")


def real(name):
    """Return the path of a real recording. Without it a test skips, unless all is required."""
    if (FOLDER / name).exists():
        return FOLDER / name
    if name not in LISTED:
        pytest.skip(f"{name} was altered, and so has no public address")
    (pytest.fail if IS_COMPLETE else pytest.skip)(f"{NOT_DOWNLOADED}: {FOLDER / name}")


def needs(module):
    """Import what only some tests use. Without it they skip, unless all is required."""
    return import_module(module) if IS_COMPLETE else pytest.importorskip(module)


def real_names(pattern, without=()):
    """List real recordings to parametrize on; with none, the pattern makes ``real`` say so."""
    names = {path.relative_to(FOLDER).as_posix() for path in FOLDER.glob(pattern)}
    names |= {name for name in LISTED if Path(name).match(pattern)}
    return sorted(name for name in names if Path(name).name not in without) or [pattern]


@contextmanager
def no_format_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)
        yield


@contextmanager
def format_warnings():
    """Collect the texts of the FormatWarnings in a block."""
    texts = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield texts
    texts += [str(w.message) for w in caught if w.category is FormatWarning]


def parsed(rawio_class, path, **options):
    rawio = rawio_class(path, **options)
    rawio.parse_header()
    return rawio


def channel_data(rawio, seg_index=0, scaled=False, window=(None, None)):
    """Return every channel's samples, in the file's order, through Neo's public calls."""
    streams = list(rawio.header["signal_streams"]["id"])
    found = []
    for channel in rawio.header["signal_channels"]:
        which = {
            "stream_index": streams.index(channel["stream_id"]),
            "channel_ids": [channel["id"]],
        }
        chunk = rawio.get_analogsignal_chunk(0, seg_index, *window, **which)
        if scaled:
            chunk = rawio.rescale_signal_raw_to_float(chunk, "float64", **which)
        found.append(chunk[:, 0])
    return found


def assert_channels_equal(found, expected):
    assert len(found) == len(expected)
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_array_equal(one, other)


def check_compliance(rawio):
    for check in (
        "header_is_total",
        "check_signal_stream_buffer_hierachy",
        "count_element",
        "read_analogsignals",
        "read_spike_times",
        "read_spike_waveforms",
        "read_events",
        "has_annotations",
    ):
        getattr(rawio_compliance, check)(rawio)


def patched(path, offset, data):
    content = bytearray(path.read_bytes())
    content[offset : offset + len(data)] = data
    path.write_bytes(content)
    return path


def cut(path, size):
    path.write_bytes(path.read_bytes()[:size])
    return path


def command(*words):
    """Run ``mne-physio`` in this process."""
    return CliRunner().invoke(main, list(map(str, words)))


def run_python(code, *arguments, **environment):
    """Run code in a new interpreter and return what it prints."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
