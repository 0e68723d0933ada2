"""Several recordings of one session, each of which places some of its runs."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..bids.names import Name
from .findings import Finding, Kind
from .placement import Message, Placement, row_without_train
from .sentences import train_note


class Claim(NamedTuple):
    """A BIDS name under which an input is going to be written, or has a likely train for."""

    source: Path
    name: Name
    is_placed: bool = True


def claims_of(source: Path, placement: Placement) -> list[Claim]:
    """List what a recording claims."""
    claims = [Claim(source, part.name) for part in placement.parts]
    return claims + [Claim(source, name, is_placed=False) for name in placement.suspected]


def among_others(placements: Mapping[Path, Placement]) -> dict[Path, Placement]:
    """Give up the runs that two recordings claim, and be silent on those placed elsewhere."""
    by_path: dict[Path, list[Claim]] = {}
    for source, placement in placements.items():
        for claim in claims_of(source, placement):
            by_path.setdefault(claim.name.path(), []).append(claim)
    placed = {p.name.without("recording").stem for one in placements.values() for p in one.parts}
    return {
        source: _settled(placement, _rivals(source, placement, by_path), placed)
        for source, placement in placements.items()
    }


def _rivals(source: Path, placement: Placement, claims: dict[Path, list[Claim]]) -> dict[str, Path]:
    """Return, by run, another recording that contests it."""
    return {
        part.run: claim.source
        for part in placement.parts
        for claim in claims[part.name.path()]
        if claim.source != source and (claim.is_placed or not part.is_proven)
    }


def _settled(placement: Placement, rivals: dict[str, Path], placed: set[str]) -> Placement:
    own = {part.run for part in placement.parts}
    notes = {
        run: train_note(Finding(Kind.CONTESTED, names=(rival.name,)), None)
        for run, rival in rivals.items()
    }
    kept = [part for part in placement.parts if part.run not in rivals]
    settled = Placement(kept, trains=placement.trains)
    for row in placement.rows:
        if (run := row["run"]) and run in notes:
            settled.rows.append(row | {"run": None, "zero": None, "note": notes[run]})
            settled.rows.append(row_without_train(run, notes[run]))
        elif run in own or run not in placed:
            settled.rows.append(row)
    settled.messages = [
        message
        for message in placement.messages
        if message.run not in notes and (message.run in own or message.run not in placed)
    ]
    settled.messages += [Message(f"{run}: {note}.", run) for run, note in notes.items()]
    return settled
