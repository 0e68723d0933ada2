"""Time the readers beside bioread and NumPy: python -m tests.benchmarks [SECTION ...].

Every figure is a ratio of two measurements from this run. It needs about 7 GB of disk in the
temporary folder and 4 GB of memory.
"""

import platform
import sys
import tempfile
from pathlib import Path

import mne

from . import commands, exports, memory, scaling, speed
from .workloads import Workloads

SECTIONS = {
    "speed": speed.run,
    "memory": memory.run,
    "scaling": scaling.run,
    "commands": commands.run,
    "exports": exports.run,
}

if __name__ == "__main__":
    mne.set_log_level("error")
    print(f"Python {platform.python_version()} on {platform.platform(terse=True)}")
    with tempfile.TemporaryDirectory() as folder:
        workloads = Workloads(Path(folder))
        for name in sys.argv[1:] or SECTIONS:
            print(f"\n{name}")
            SECTIONS[name](workloads)
