"""A whole text export: its channels' lengths, its rate, and windows of its samples.

Opening counts the rows and parses the first and last block, which shows a cut end, and a gap
anywhere. A small file is parsed whole. In a large one a bad cell shows when it is read.
"""

import bisect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._bytes.samples import SampleReader, Window
from ..._bytes.source import OpenFile, Source
from ..._bytes.threads import run_all, thread_count
from ..._errors import warn
from ..._text.table.floats import Columns
from ..._text.table.rows import Parsed, RowBlock, Rows
from ..._text.table.thousands import doubtful_number
from .clock import (
    Floats,
    TimeColumn,
    exact_rate,
    opening_rate,
    quantum_of,
    rate_before_stretching,
    rate_through,
    with_first_time,
)
from .ends import channel_ends, counted_sizes, rows_with_values, without_cut_row
from .export import Export
from .header import read_header

_SMALL_BYTES = 1 << 22
_CACHED_BLOCKS = 4
_MAX_REPORTS = 10
# A first time as late as this is a date.
_SECONDS_SINCE_1970 = 1e9

# A block, a line in it, and what is wrong there.
Problems = list[tuple[RowBlock, int, str]]


class TextSamples(SampleReader):
    """Parses the blocks that a window needs, and reports each one's damage once."""

    def __init__(
        self,
        source: Source,
        rows: Rows,
        blocks: list[RowBlock],
        filled: list[int],
        threads: int | None,
    ) -> None:
        self.source, self.rows, self.blocks, self.max_threads = source, rows, blocks, threads
        self.n_rows = blocks[-1].row + blocks[-1].n_rows
        self.timed = int(rows.header.time_column)
        # Rows up to each channel's last cell, and those of them that are samples.
        self.filled = self.sizes = filled
        self.damaged: set[int] = set()
        self._reported: set[int] = set()
        # The columns in which empty cells were seen, and those of them that the user knows of.
        self._with_empty: set[int] = set()
        self._empty_reported: set[int] = set()
        # Cells whose mark could be one of thousands, by block, until one has been reported.
        self._doubtful: dict[RowBlock, str] | None = None if rows.is_decimal_sure else {}
        self._cache: dict[RowBlock, Columns] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cache": {}}

    def size(self, seg_index: int, channel: int) -> int:
        """Return the number of rows that have a value for the channel."""
        return self.sizes[channel]

    def fill(self, seg_index: int, windows: list[Window]) -> None:
        """Parse the blocks side by side."""
        start, stop = min(w.start for w in windows), max(w.stop for w in windows)
        first = bisect.bisect_right(self.blocks, start, key=lambda block: block.row) - 1
        blocks = self.blocks[first : bisect.bisect_left(self.blocks, stop, key=lambda b: b.row)]
        problems: Problems = []

        def serve(block: RowBlock) -> None:
            if (columns := self._cache.get(block)) is None:
                parsed = self.parsed(block, timed=False)
                # The next window most likely begins in the last block of this one.
                columns = self._checked(parsed, block, problems, keep=block is blocks[-1])
            for window in (window for window in windows if window.stop > block.row):
                window.store(block.row, columns[self.timed + window.channel])

        self._run(serve, blocks)
        self.report(problems)

    def parse_all(self, blocks: list[RowBlock], problems: Problems) -> dict[RowBlock, Columns]:
        """Parse a few blocks with their times, and keep them for the first read."""
        parsed = {}

        def parse(block: RowBlock) -> None:
            parsed[block] = self._checked(self.parsed(block), block, problems, keep=True)

        self._run(parse, blocks)
        return {block: parsed[block] for block in blocks}

    def _run(self, function: Callable[[RowBlock], None], blocks: list[RowBlock]) -> None:
        # Parsing a byte takes several times as long as copying one.
        n_threads = thread_count(4 * sum(block.n_bytes for block in blocks), self.max_threads)
        run_all(function, blocks, n_threads)

    def parsed(self, block: RowBlock, timed: bool = True) -> Parsed:
        """Parse a block, with or without its times."""
        n_times = self.n_rows if timed else 0
        sizes = [n_times, *self.filled] if self.timed else self.filled
        live = [column for column, size in enumerate(sizes) if size > block.row]
        with self.source.open() as file:
            text = self.rows.read(file, block)
        parsed, doubtful = self.rows.parse(text, block, live), self._doubtful
        if doubtful is not None and (cell := doubtful_number(text, parsed.columns.values())):
            doubtful[block] = cell
        return parsed

    def _checked(self, parsed: Parsed, block: RowBlock, problems: Problems, keep: bool) -> Columns:
        """Note what is wrong in a block."""
        columns, lines, blank, found = parsed
        if any(len(values) < block.n_rows for values in columns.values()):
            raise self.source.error("rows", block.offset, "the file has changed", "Open it again.")
        if self.rows.header.allows_empty:
            self._note_empty(parsed, block)
        elif blank is not None and lines is not None:
            rows = np.arange(block.row, block.row + blank.shape[1])
            sizes = [self.n_rows, *self.sizes] if self.timed else self.sizes
            due = rows < np.array(sizes)[:, None]
            for index in np.flatnonzero((blank & due).any(axis=0)):
                found += ((lines[index], "a cell is empty or missing"),)
                if blank[-1, index] and due[-1, index]:
                    for values in columns.values():  # any cell may be the missing one
                        values[index] = np.nan
            over = rows >= np.array(self.filled)[:, None]
            for index in np.flatnonzero((~blank[self.timed :] & over).any(axis=0)):
                found += ((lines[index], "it has a value for a channel that has ended"),)
            lost = (np.isnan(list(columns.values())) & due)[self.timed :].any(axis=1)
            self.damaged.update(np.flatnonzero(lost).tolist() if found else ())
        if found:
            line, problem = min(found)
            more = f", and {len(found) - 1} more lines nearby are bad" if len(found) > 1 else ""
            problems.append((block, line, problem + more))
        elif keep:
            self._cache = dict([*self._cache.items(), (block, columns)][-_CACHED_BLOCKS:])
        return columns

    def _note_empty(self, parsed: Parsed, block: RowBlock) -> None:
        """Note which columns have empty cells, and which have cells that are no numbers."""
        n_rows = max(self.sizes[0] - block.row, 0)
        for column, values in parsed.columns.items():
            is_nan = np.isnan(values[:n_rows])
            is_empty = is_nan if parsed.blank is None else parsed.blank[column, :n_rows]
            if is_empty.any():
                self._with_empty.add(column)
            if parsed.problems and column >= self.timed and (is_nan & ~is_empty).any():
                self.damaged.add(column - self.timed)

    def report(self, problems: Problems) -> None:
        """Raise, or warn of what has not been reported yet."""
        if columns := sorted(self._with_empty - self._empty_reported):
            self._empty_reported.update(columns)
            names = ["the time"] * self.timed + [repr(name) for name in self.rows.header.names]
            listed = ", ".join(names[column] for column in columns)
            warn(f"{self.source.path}: there are empty cells under {listed}. They are read as NaN.")
        if doubtful := self._doubtful:
            self._doubtful, cell = None, doubtful[min(doubtful)]
            warn(
                f"{self.source.path}: {cell} is read as a number with three decimals, although "
                "whole numbers of hundreds stand beside such cells. If that is a mark of "
                "thousands, save the table without it."
            )
        for block, line, problem in sorted(problems):
            if line not in self._reported and len(self._reported) < _MAX_REPORTS:
                outcome = "Values that cannot be read are NaN."
                if len(self._reported) == _MAX_REPORTS - 1:
                    outcome += " Further bad lines are not reported."
                self.source.damage(f"line {line}", block.offset, problem, outcome)
                self._reported.add(line)


def read_text_export(
    source: Source, encoding: str | None, sampling_rate: float | None, max_threads: int | None
) -> Export:
    """Read the header, count the rows, and report what is wrong with them."""
    header = read_header(source, encoding, sampling_rate)
    with source.open() as file:
        rows, blocks = Rows(header).counted(source, thread_count(source.size, max_threads))
        if blocks:
            rows = rows.with_decimal(rows.read(file, blocks[0]))
            blocks = without_cut_row(file, rows, blocks)
        if not blocks:
            raise source.error("rows", header.data_offset, "there are no samples")
        head, tail = blocks[0], blocks[-1]
        if header.allows_empty:
            filled = [tail.row + tail.n_rows] * len(header.names)
            sizes = [rows_with_values(file, rows, blocks)] * len(header.names)
        else:
            filled, blocks = channel_ends(file, rows, blocks)
            sizes = counted_sizes(file, rows, tail, filled)
        samples = TextSamples(source, rows, blocks, filled, max_threads)
        samples.sizes = sizes
        problems: Problems = []
        small = source.size <= _SMALL_BYTES
        seen = [block for block in blocks if small or not head.n_rows <= block.row < tail.row]
        parsed = samples.parse_all(seen, problems)
        values = (v for column, v in parsed[blocks[0]].items() if column >= samples.timed)
        if problems and all(np.isnan(one).all() for one in values):
            _, line, problem = min(problems)
            advice = "Check the separator and the decimal mark."
            raise source.error(f"line {line}", header.data_offset, problem, advice)
        samples.report(problems)

        rate, rate_source, t_start = header.interval and exact_rate(header.interval), "header", 0.0
        if header.time_unit:
            times = {block: columns[0] for block, columns in parsed.items()}
            start = with_first_time(np.concatenate([times[b] for b in seen if b.row < head.n_rows]))
            times[blocks[0]] = start[: blocks[0].n_rows]
            if np.abs(start[0]) < _SECONDS_SINCE_1970:
                t_start = float(start[0]) * header.time_unit
                rate_source = "header" if rate else "time column"
                rate = _rate_of_rows(file, samples, start, times, rate, header.time_unit)
            if not header.interval:
                _doubt_rate(
                    samples, start, times[blocks[-1]], rate, sampling_rate, header.time_unit
                )
    if sampling_rate:
        rate, rate_source = sampling_rate, "argument"
    if not rate:
        problem = "neither a header nor an even time column tells the sampling rate"
        raise source.error("header", 0, problem, "Pass sampling_rate= in Hz.")
    annotations = header.annotations | {"sampling_rate_source": rate_source}
    return Export(
        header.names,
        header.units,
        header.numbers,
        rate,
        t_start,
        samples,
        annotations,
        samples.damaged,
    )


def _rate_of_rows(
    file: OpenFile,
    samples: TextSamples,
    start: Floats,
    seen: dict[RowBlock, Floats],
    stated: float | None,
    unit: float,
) -> float | None:
    """Return the header's rate or else the time column's, and report a time that does not fit."""
    quantum, last = quantum_of(start), samples.blocks[-1]

    def first_misfit(rate: float, blocks: Iterable[RowBlock]) -> tuple[RowBlock, int, float] | None:
        clock = TimeColumn(float(start[0]), 1 / rate / unit, quantum)
        for block in blocks:
            times = seen[block] if block in seen else samples.parsed(block).columns[0]
            if (index := clock.misfit(block.row, times)) is not None:
                return block, index, float(times[index])
        return None

    rate = stated or opening_rate(start, unit)
    if rate and not first_misfit(rate, seen):
        return rate
    # The first rows may be too few to tell a rate that is not round.
    exact = rate and quantum and round(1 / rate / unit / quantum, 6) == 1
    finer = None if stated or exact else rate_through(start, last.row, seen[last], unit)
    if finer and not first_misfit(finer, samples.blocks):
        return finer
    if rate and (misfit := first_misfit(rate, samples.blocks)):
        block, index, time = misfit
        lines = samples.rows.parse_carefully(samples.rows.read(file, block), block).lines or []
        problem = (
            f"the time column has a gap, or contradicts the {'header' if stated else 'other rows'}:"
            f" it says {time:.9g} where {start[0] + (block.row + index) / rate / unit:.9g} is due"
        )
        outcome = "The rows are taken as evenly spaced, so later times may be off."
        file.source.damage(f"line {lines[index]}", block.offset, problem, outcome)
    return rate


def _doubt_rate(
    samples: TextSamples,
    start: Floats,
    end: Floats,
    found: float | None,
    stated: float | None,
    unit: float,
) -> None:
    """Warn if the time column contradicts the rate that the user states, or looks stretched."""
    if abs(start[0]) >= _SECONDS_SINCE_1970:  # such times have more than six digits
        start, end = start - start[0], end - start[0]
    span = float(end[-1] - start[0]) * unit
    if not span > 0 or samples.n_rows < 2:
        return
    path, rate = samples.source.path, found or (samples.n_rows - 1) / span
    rounder = rate_before_stretching(rate, samples.n_rows, span)
    if stated and stated not in (rate, rounder):
        clock = TimeColumn(float(start[0]), 1 / stated / unit, quantum_of(start))
        if clock.misfit(samples.blocks[-1].row, end) is not None:
            warn(
                f"{path}: its time column gives {rate:g} Hz, but sampling_rate= says {stated:g} "
                "Hz, which is used. Check which is right."
            )
    elif found and rounder and not stated:
        warn(
            f"{path}: its time column gives {rate:g} Hz, which is used. But it looks stretched "
            f"by one sample, as bioread writes it. If so, pass sampling_rate={rounder:g}."
        )
