"""WAV files of an articulograph's audio and positions, for each sweep."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from ..publishing.publish import Outputs
from ..recording.timeline import Timeline
from .parts import part_by_part
from .request import Request


@part_by_part
def plan(request: Request) -> Outputs:
    """Sound, and positions in mm with a JSON file that names their channels; or all in one."""
    recording, files = request.recording, Outputs()
    sweeps = {
        mark.segment: (mark.extras or {}).get("sweep")
        for mark in recording.marks
        if mark.kind == "sweep"
    }
    for segment in recording.segments:
        one = replace(recording, segments=(segment,))
        present = [channel for channel in recording.channels if channel.sizes[segment]]
        sweep = f"_sweep-{sweeps[segment]:02}" if sweeps.get(segment) else ""
        audio = [channel for channel in present if channel.role == "audio"]
        tracks = [channel for channel in present if channel.role == "position"]
        kind = "positions"
        if request.settings.combine:
            if not audio:
                raise ValueError("combine needs an articulograph's audio, and there is none.")
            if request.settings.options.get("include"):
                tracks = [channel for channel in present if channel.role != "audio"]
            kind, tracks = "combined", [*audio, *tracks]
        elif audio:
            files[request.path(f"{sweep}_audio.wav")] = partial(_write, Timeline(one, audio))
        if tracks:
            timeline = Timeline(one, tracks)
            files[request.path(f"{sweep}_{kind}.json")] = partial(_write_names, timeline)
            files[request.path(f"{sweep}_{kind}.wav")] = partial(_write, timeline)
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
    if all(channel.role == "audio" for channel in timeline.channels):
        counts = frames * 32768
        if np.array_equal(counts, np.clip(counts.round(), -32768, 32767)):
            wavfile.write(path, rate, counts.astype(np.int16, order="C"))
            return
    wavfile.write(path, rate, frames.astype(np.float32, order="C"))


def _write_names(timeline: Timeline, path: Path) -> None:
    units = {channel.name: channel.unit_text for channel in timeline.channels}
    content = {"channels": list(units), "unit": "mm", "units": list(units.values())}
    path.write_text(json.dumps(content, indent=2), encoding="utf-8")
