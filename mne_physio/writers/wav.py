"""WAV files of an articulograph's audio and positions, a pair for each sweep."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from ..recording.timeline import Timeline
from .request import Outputs, Request


def outputs(request: Request) -> Outputs:
    """Sound, and positions in mm with a JSON file that names their channels."""
    recording, files = request.recording, Outputs()
    sweeps = {mark.segment: (mark.extras or {}).get("sweep") for mark in recording.marks}
    for segment in recording.segments:
        one = replace(recording, segments=(segment,))
        present = [channel for channel in recording.channels if channel.sizes[segment]]
        sweep = f"_sweep-{sweeps[segment]:02}" if sweeps.get(segment) else ""
        if audio := [channel for channel in present if channel.role == "audio"]:
            files[request.path(f"{sweep}_audio.wav")] = partial(_write, Timeline(one, audio))
        if positions := [channel for channel in present if channel.role == "position"]:
            timeline = Timeline(one, positions)
            files[request.path(f"{sweep}_positions.json")] = partial(_write_names, timeline)
            files[request.path(f"{sweep}_positions.wav")] = partial(_write, timeline)
    if not files:
        raise ValueError(
            "wav is for the audio and positions of articulographs, and this has neither."
        )
    return files


def _write(timeline: Timeline, path: Path) -> None:
    rate = round(timeline.rate)
    if abs(rate - timeline.rate) > 1e-6:
        raise ValueError(f"WAV holds only whole rates, not {timeline.rate:g} Hz. Convert to csv.")
    frames = timeline.read().T
    if timeline.channels[0].role == "audio":
        counts = frames * 32768
        if np.array_equal(counts, np.clip(counts.round(), -32768, 32767)):
            wavfile.write(path, rate, counts.astype(np.int16, order="C"))
            return
    wavfile.write(path, rate, frames.astype(np.float32, order="C"))


def _write_names(timeline: Timeline, path: Path) -> None:
    names = [channel.name for channel in timeline.channels]
    path.write_text(json.dumps({"channels": names, "unit": "mm"}, indent=2), encoding="utf-8")
