"""The one way from a recording and a dataset to its runs, for conversion and pictures alike."""

from pathlib import Path

from ..triggers.runs import Run
from .matching import Match, match_runs
from .names import Name
from .scans import bold_runs, only_session


def place_runs(runs: list[Run], name: Name, dataset: Path) -> tuple[Name, list[Match]]:
    """Return the name with its session, and the matches: none if there are no BOLD runs."""
    subject = name.entities["sub"]
    session = name.entities.get("ses") or only_session(dataset, subject)
    name = name.having(ses=session) if session else name
    scans = bold_runs(dataset, subject, session)
    # A recording that is named after one of the runs, or after their task, is not of the others.
    named = [scan for scan in scans if any(name.in_name.items() <= e.items() for e in scan.names)]
    return name, match_runs(runs, named or scans) if scans else []
