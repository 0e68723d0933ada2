import os

import matplotlib
import mne
from hypothesis import HealthCheck, settings

from .recordings import COMMAND
from .support import NOT_DOWNLOADED

matplotlib.use("agg")
mne.set_log_level("WARNING")

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("long", max_examples=3000, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(NOT_DOWNLOADED in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(f"{count} tests need real recordings. Get them with: {COMMAND}")
