"""Dividing a batch into jobs."""

import math
from collections.abc import Iterator

from ..bids.names import bids_name, entities_in
from ..bids.subjects import with_subject_of_folder
from ..fmri.claims import Claim
from ..writers.request import Settings
from .inputs import Input
from .job import Job

# A job lists the output folders once. But its results come together, and Ctrl-C waits for them.
_FEWEST_JOBS, _MOST_GROUPS_A_JOB = 16, 50


def jobs_of(items: list[Input], settings: Settings, *, has_workers: bool) -> list[Job]:
    """Make one job or, for workers, many. A result is the same however they are divided."""
    is_func = settings.labels.datatype == "func"
    groups = _by_subject(items, settings) if is_func else [[item] for item in items]
    if not has_workers:
        size = len(groups) or 1
    elif settings.to == "bids":
        size = min(math.ceil(len(groups) / _FEWEST_JOBS), _MOST_GROUPS_A_JOB) or 1
    else:
        size = 1
    jobs = [Job(groups[first : first + size]) for first in range(0, len(groups), size)]
    return list(_with_claims(jobs, settings)) if settings.to == "bids" and not is_func else jobs


def _by_subject(items: list[Input], settings: Settings) -> list[list[Input]]:
    """Group the recordings that could take the same runs."""
    groups: dict[str, list[Input]] = {}
    for item in items:
        name = bids_name(item.base, settings.labels)
        subject = with_subject_of_folder(item.path, name, settings.labels).entities["sub"]
        subjects = {subject}
        if item.runs:
            subjects = {entities_in(row.run).get("sub", subject) for row in item.runs.rows}
        if len(subjects) > 1:  # which ties the subjects to each other
            return [items]
        groups.setdefault(subjects.pop(), []).append(item)
    return list(groups.values())


def _with_claims(jobs: list[Job], settings: Settings) -> Iterator[Job]:
    """Tell each job of all the names that its subjects are going to get."""
    by_subject: dict[str, list[Claim]] = {}
    subjects = []
    for job in jobs:
        items = [item for group in job.groups for item in group if item.is_usable]
        claims = [Claim(item.path, bids_name(item.base, settings.labels)) for item in items]
        for claim in claims:
            by_subject.setdefault(claim.name.entities["sub"], []).append(claim)
        subjects.append(dict.fromkeys(claim.name.entities["sub"] for claim in claims))
    for job, own in zip(jobs, subjects, strict=True):
        yield job._replace(claims=[claim for subject in own for claim in by_subject[subject]])
