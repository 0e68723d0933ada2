"""WAV files of an articulograph's audio and positions, a pair for each sweep."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from .._timeline import Timeline
from ._request import Outputs, Request


def wav_outputs(request: Request) -> Outputs:
    """Sound, and positions in mm with a JSON file that names their channels."""
    recording, outputs = request.recording, Outputs()
    sweeps = {mark.segment: (mark.extras or {}).get("sweep") for mark in recording.marks}
    for segment in recording.segments if recording.plane else ():
        one = replace(recording, segments=(segment,))
        present = [signal for signal in recording.signals if signal.sizes[segment]]
        sweep = f"_sweep-{sweeps[segment]:02}" if sweeps else ""
        if audio := [signal for signal in present if signal.is_audio]:
            outputs[request.path(f"{sweep}_audio.wav")] = partial(_write, Timeline(one, audio))
        if positions := [signal for signal in present if signal.unit == "mm"]:
            timeline = Timeline(one, positions)
            outputs[request.path(f"{sweep}_positions.json")] = partial(_write_names, timeline)
            outputs[request.path(f"{sweep}_positions.wav")] = partial(_write, timeline)
    if not outputs:
        raise ValueError(
            "wav is for the audio and positions of articulographs, and this has neither."
        )
    return outputs


def _write(timeline: Timeline, path: Path) -> None:
    rate = round(timeline.rate)
    if abs(rate - timeline.rate) > 1e-6:
        raise ValueError(f"WAV holds only whole rates, not {timeline.rate:g} Hz. Convert to csv.")
    frames = timeline.read(0, timeline.n_times).T
    if timeline.signals[0].is_audio:
        counts = frames * 32768
        if np.array_equal(counts, np.clip(counts.round(), -32768, 32767)):
            wavfile.write(path, rate, counts.astype(np.int16, order="C"))
            return
    wavfile.write(path, rate, frames.astype(np.float32, order="C"))


def _write_names(timeline: Timeline, path: Path) -> None:
    names = [signal.name for signal in timeline.signals]
    path.write_text(json.dumps({"channels": names, "unit": "mm"}, indent=2), encoding="utf-8")
