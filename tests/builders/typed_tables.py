"""Seeded tables of runs whose truth is known, in the styles that people type, with one slip or none."""

import csv
import random
from dataclasses import dataclass, field
from datetime import time

from ..support import needs

SECONDS = 1200
PEOPLE = ("P07", "P08")
LABELS = ["rest", "faces", "nback", "stress", "recovery", "music"]
NAMES = {
    "run": ["run", "Condition", "label", "trial_type", "Phase"],
    "zero": ["zero", "t0", "Time zero"],
    "start": ["start", "Start", "onset", "Begin", "from", "Start time"],
    "stop": ["stop", "End", "until", "to", "Finish", "end_time"],
    "duration": ["duration", "Length", "dur"],
    "file": ["file", "filename", "File name"],
}


@dataclass
class Typed:
    """A table's cells by the meaning of their columns, and the parts that it is meant to give."""

    random: random.Random
    # By person and label: start and stop.
    truth: dict
    names: dict
    rows: list
    notation: str
    is_workbook: bool
    units: dict = field(default_factory=dict)

    def time(self, seconds):
        if self.notation == "m:ss":
            return f"{seconds // 60}:{seconds % 60:02}"
        if self.notation == "h:mm:ss":
            clock = time(seconds // 3600, seconds // 60 % 60, seconds % 60)
            return clock if self.is_workbook else clock.isoformat()
        if self.notation == "with unit":
            return f"{seconds} s"
        return seconds / 60 if self.notation == "minutes" else seconds

    @property
    def end(self):
        """The meaning of the column that says where a row ends."""
        return "stop" if "stop" in self.names else "duration"

    def write(self, folder):
        order = list(self.names)
        self.random.shuffle(order)
        table = [["Study 3"], []] if self.random.random() < 0.2 else []
        table.append([self.names[column] for column in order])
        for row in [self.units, *self.rows] if self.units else self.rows:
            table.append([row.get(column, "") for column in order])
        if self.is_workbook:
            return self._write_workbook(folder / "runs.xlsx", table)
        separator = self.random.choice(",;\t")
        if separator == ";":
            table = [
                [str(c).replace(".", ",") if isinstance(c, float) else c for c in row]
                for row in table
            ]
        encoding = self.random.choice(["utf-8", "utf-8-sig", "utf-16"])
        with (folder / "runs.csv").open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=separator).writerows(table)
        return folder / "runs.csv"

    def _write_workbook(self, path, table):
        with needs("xlsxwriter").Workbook(path) as book:
            sheet, clock = book.add_worksheet(), book.add_format({"num_format": "h:mm:ss"})
            for number, row in enumerate(table):
                for place, cell in enumerate(row):
                    sheet.write(number, place, cell, clock if isinstance(cell, time) else None)
        return path


def typed_table(seed):
    """Return a flawless table."""
    rng = random.Random(seed)
    ends = rng.choice([["stop"], ["stop"], ["duration"], ["stop", "duration"]])
    people = PEOPLE[: rng.choice([1, 2])]
    columns = ["run", "start", *ends]
    columns += ["file"] if len(people) > 1 or rng.random() < 0.3 else []
    columns += ["zero"] if rng.random() < 0.2 else []
    notation = rng.choice(["seconds", "seconds", "minutes", "m:ss", "h:mm:ss", "with unit"])
    names = {column: rng.choice(NAMES[column]) for column in columns}
    table = Typed(rng, {}, names, [], notation, rng.random() < 0.3)
    if notation == "minutes":
        times = [column for column in columns if column not in ("run", "file")]
        if rng.random() < 0.5:
            table.units = dict.fromkeys(times, "min")
        else:
            names |= {column: f"{names[column]} (min)" for column in times}
    names |= {name: name for name in rng.sample(["note", "rating", "stim_file"], rng.randrange(3))}
    extension = rng.choice(["", ".acq"])
    for person in people:
        labels = rng.sample(LABELS, rng.randint(2, 4))
        edges = sorted(rng.sample(range(30, SECONDS, 30), 2 * len(labels)))
        lasts_to_the_end = ends == ["stop"] and len(labels) > 2 and rng.random() < 0.3
        for label, start, stop in zip(labels, edges[::2], edges[1::2], strict=True):
            row = {"run": label, "file": person + extension, "stim_file": f"{label}.png"}
            row |= {"note": rng.choice(["", "calm", "moved, twice"]), "rating": rng.randrange(9)}
            times = {"start": start, "zero": start + 15, "stop": stop, "duration": stop - start}
            row |= {column: table.time(seconds) for column, seconds in times.items()}
            if lasts_to_the_end and label == labels[-1]:
                row["stop"], stop = "end", SECONDS
            table.truth[person, label] = start, stop
            table.rows.append(row)
    return table


def _any_time(table, text):
    column = table.random.choice([c for c in ("zero", "start", table.end) if c in table.names])
    table.random.choice(table.rows)[column] = text


def _first_row(table, **cells):
    table.rows[0] |= {table.end if name == "end" else name: cell for name, cell in cells.items()}


def _swapped(table):
    row = table.rows[0]
    _first_row(table, start=row["stop"], stop=row["start"], duration="-" + str(row["duration"]))


def _people_in_another_column(table):
    table.names["file"] = table.random.choice(["subject", "Participant ID", "who", "ID"])
    table.rows[-1]["file"] = "P09"


def _formulas_without_results(table):
    table.is_workbook = True
    for row in table.rows:
        row[table.end] = "=SUM(Z:Z)"


# Each is one that the table or the recording proves.
SLIPS = {
    "question mark": lambda table: _any_time(table, "?"),
    "letter for a digit": lambda table: _any_time(table, "18O"),
    "two marks": lambda table: _any_time(table, "1..5"),
    "sixty seconds": lambda table: _any_time(table, "2:75"),
    "negative": lambda table: _first_row(table, start=-30),
    "past the end": lambda table: _any_time(table, table.time(10 * SECONDS)),
    "word for an end": lambda table: _first_row(table, end="later"),
    "end too soon": lambda table: _first_row(table, end="end"),
    "end of 0": lambda table: _first_row(table, end=0),
    "no beginning": lambda table: _first_row(table, start="", zero=""),
    "swapped": _swapped,
    "people in another column": _people_in_another_column,
    "formulas without results": _formulas_without_results,
}
