"""Several recordings of one session, each of which places some of its runs."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .names import Name
from .placing import MatchRow, Placement, unplaced_row
from .run_table import NOT_MATCHED


class Claim(NamedTuple):
    """A BIDS name under which an input is going to be written, or has a likely train for."""

    source: Path
    name: Name
    is_placed: bool = True


def among_others(placement: Placement, others: Sequence[Claim]) -> Placement:
    """Give up the runs that another recording claims too, and be silent on those it has placed."""
    contested = {
        placed.run: claim.source
        for placed, claim in itertools.product(placement.placed, others)
        if claim.name.path() == placed.name.path() and (claim.is_placed or not placed.is_proven)
    }
    elsewhere = {claim.name.without("recording").stem for claim in others if claim.is_placed}
    elsewhere -= {placed.run for placed in placement.placed}
    notes = {
        run: f"{NOT_MATCHED}: {source.name} fits it too. State the right file in runs= or, if "
        "both are right, give their names a recording- label"
        for run, source in contested.items()
    }
    rows: list[MatchRow] = []
    for row in (row for row in placement.rows if row["run"] not in elsewhere):
        if (run := row["run"]) and (note := notes.get(run)):
            rows += [row | {"run": None, "zero": None, "note": note}, unplaced_row(run, note)]
        else:
            rows.append(row)
    messages = [one for one in placement.messages if one[0] not in {*elsewhere, *contested}]
    messages += [(run, f"{run}: {note}.") for run, note in notes.items()]
    return Placement([p for p in placement.placed if p.run not in contested], rows, messages)
