"""Writes synthetic Kardia reports, laid out as real ones. Shares no code with the reader."""

import itertools
import zlib
from pathlib import Path

import numpy as np

MM = 72 / 25.4
STEP, COUNT = 25 * MM / 300, 10 * MM / 2000
PRIVATE = ["Patient: Secret Name", "DOB: 03/04/1955", "Sex: Secret", "Notes: Secret note, 5s"]


def six_leads(one, two):
    return np.array(
        [one, two, two - one, -(one + two) // 2, (2 * one - two) // 2, (2 * two - one) // 2]
    )


def _path(points):
    return " ".join(f"{x:.5f} {y:.5f} {'l' if i else 'm'}" for i, (x, y) in enumerate(points))


def _text(lines, top=775):
    shown = (
        f"BT /F 8 Tf 1 0 0 1 26 {top - 9 * i} Tm ({line}) Tj ET" for i, line in enumerate(lines)
    )
    return "\n".join(shown)


def _row(counts, left, zero, system, n_leads):
    points = [(left + STEP * i, zero + COUNT * value) for i, value in enumerate(counts)]
    if system == "android":
        return [f"{_path(points[i : i + 2])} S" for i in range(len(points) - 1)]
    mirrored = left, 2 * zero - points[0][1]
    if system == "2015":
        points = [mirrored, *points]
    else:
        points = [points[0], *points] if n_leads == 1 else [mirrored, *points[1:]]
    return [f"{_path(points[i : i + 128])} S" for i in range(0, len(points) - 1, 127)]


def pages(
    counts,
    beats=(),
    system="ios",
    date="Friday, 13 February 2026 at 22:42:07",
    duration=None,
    words=None,
    matrix="1 0 0 1 0 0",
    private=PRIVATE,
):
    """Return the content of a cover and of each page of traces."""
    n_leads, n_samples = counts.shape
    edges = [0, *range(2250, n_samples - 1, 2400), n_samples]
    spans = list(itertools.pairwise(edges))
    per_page, pitch = (4, 60 * MM) if n_leads == 1 else (1, 35 * MM)
    zeros = 620 - pitch * np.arange(8)
    words = words or [
        f"Recorded: {date}",
        f"Duration: {duration or f'{round(n_samples / 300)}s'}",
        "Kardia Determination: Normal Sinus Rhythm",
    ]
    found = [_text(["Kardia EKG Recording (synthetic)", *private])]
    for first in range(0, len(spans), per_page):
        drawn = [
            f"{matrix} cm 0.4 w",
            _text(
                [
                    *private,
                    *words,
                    "Enhanced Filter, Mains Frequency: 60Hz    Scale: 25mm/s, 10mm/mV",
                ]
            ),
        ]
        if system == "2015":
            for heights in (zeros[:3] - pitch / 2, zeros[:4]):
                drawn.append(" ".join(_path([(22, y), (589, y)]) for y in heights) + " S")
        if system == "ios":
            drawn.append(" ".join(_path([(22, y), (589, y)]) for y in zeros) + " S")
        for row, (start, stop) in enumerate(spans[first : first + per_page]):
            left = 22 + 150 * STEP * (start == 0)
            for lead, values in enumerate(counts[:, start:stop]):
                zero = zeros[row + lead]
                if start == 0:
                    corners = [(29, 0), (36, 0), (36, 10 * MM), (50, 10 * MM), (50, 0), (57, 0)]
                    drawn.append(_path([(x, zero + y) for x, y in corners]) + " S")
                drawn += _row(values, left, zero, system, n_leads)
            foot = zero - pitch / 2 + 0.2
            ticks = (left + STEP * (beat - start) for beat in beats if start <= beat < stop)
            drawn += [f"{_path([(x, foot), (x, foot + MM)])} S" for x in ticks]
        drawn.append(_text([f"(c) Copyright 2026, AliveCor Inc. {len(found) + 1} of 99"], 15))
        found.append("\n".join(drawn))
    return found


def write(path, contents):
    """Write a PDF of pages, each given as text or as a deflated stream."""
    kids = " ".join(f"{4 + 2 * n} 0 R" for n in range(len(contents)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(contents)}/Kids[{kids}]>>".encode(),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for content in contents:
        data = content if isinstance(content, bytes) else zlib.compress(content.encode("cp1252"), 9)
        page = "<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>>>"
        objects.append(f"{page}/Contents {len(objects) + 2} 0 R>>".encode())
        objects.append(
            b"<</Filter/FlateDecode/Length %d>>\nstream\n%b\nendstream" % (len(data), data)
        )
    body, table = b"%PDF-1.4\n", b"0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
    size = len(objects) + 1
    trailer = b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, len(body))
    Path(path).write_bytes(body + b"xref\n0 %d\n" % size + table + trailer)
    return Path(path)
