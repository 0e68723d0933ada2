"""Which TextGrid labels which sweep of an AG100 study."""

from dataclasses import replace
from pathlib import Path

from ..._neo.contents import Contents, Events
from ..praat.textgrid import Grid, find_textgrid, read_textgrid, with_labels


def labelled_study(
    contents: Contents, stem: str, textgrid: str | bool | dict[int, str]
) -> Contents:
    """Add a TextGrid for each sweep that has one, or one for all sweeps joined."""
    seconds = {
        segment.annotations["sweep"]: segment.t_stop - segment.t_start
        for segment in contents.segments
    }
    paths = textgrid if isinstance(textgrid, dict) else _find(contents, stem, textgrid)
    if isinstance(paths, Path):
        tiers, files = _one_for_all(read_textgrid(paths), seconds), [str(paths)]
    else:
        if unknown := set(paths) - set(seconds):
            raise ValueError(
                f"textgrid has the sweeps {sorted(unknown)}, but the study {list(seconds)}."
            )
        grids = {sweep: read_textgrid(path) for sweep, path in paths.items()}
        for sweep, grid in grids.items():
            grid.check_duration(seconds[sweep])
        tiers, files = {sweep: grid.tiers for sweep, grid in grids.items()}, list(paths.values())
    segments = with_labels(contents.segments, [tiers.get(sweep, []) for sweep in seconds])
    return replace(contents, segments=segments, files=(*contents.files, *files))


def _find(contents: Contents, stem: str, given: str | bool) -> dict[int, str] | Path:
    """Return the files that are named after sweeps or, if there are none, the one file."""
    place = Path(given) if isinstance(given, str) else Path(contents.files[0]).parent
    found = {}
    for sweep in (segment.annotations["sweep"] for segment in contents.segments):
        endings = [
            f"_sweep-{sweep:02}_audio",
            f"_sweep-{sweep:02}",
            f".0{sweep:02}",
            f".M{sweep:02}",
            f"_{sweep:02}",
            f"_{sweep:03}",
            f"{sweep:02}",
        ]
        stems = [stem + ending for ending in endings]
        if path := find_textgrid([place], stems) or (
            place.stem.lower() in map(str.lower, stems) and place.is_file() and place
        ):
            found[sweep] = str(path)
    if whole := found or (find_textgrid([place], [stem]) if place.is_dir() else place):
        return whole
    raise FileNotFoundError(
        f"{place} has no {stem}.TextGrid, nor one for a sweep, such as {stem}_sweep-01.TextGrid. "
        "Pass its path in textgrid=."
    )


def _one_for_all(grid: Grid, seconds: dict[int, float]) -> dict[int, list[Events]]:
    """Go by its duration: that of all sweeps joined, or of just one."""
    alike = [sweep for sweep, own in seconds.items() if grid.lasts(own)]
    if len(seconds) == 1 or (len(alike) == 1 and not grid.lasts(sum(seconds.values()))):
        sweep = (alike or list(seconds))[0]
        grid.check_duration(seconds[sweep])
        return {sweep: grid.tiers}
    if not grid.lasts(sum(seconds.values())):
        raise ValueError(
            f"{grid.path} lasts {grid.end:g} s, which tells no one sweep. Name it after its sweep, "
            "as STEM_sweep-01.TextGrid, or read that sweep alone and pass the TextGrid's path."
        )
    tiers, start = {}, 0.0
    for sweep, own in seconds.items():
        inside = (
            t.select((start - 1e-9 <= t.times) & (t.times < start + own - 1e-9)) for t in grid.tiers
        )
        tiers[sweep] = [replace(tier, times=(tier.times - start).clip(0)) for tier in inside]
        start += own
    return tiers
