"""Writes synthetic articulograph files from the documents. Shares no code with the readers."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass
class Sweep:
    number: int
    # Frames, sensors, and x, y, tilt.
    values: np.ndarray
    start: tuple[int, int, int, int] = (10, 0, 0, 0)
    audio: np.ndarray | None = None


def random_sweep(number, n_frames, n_sensors, start=None, audio_samples=0):
    rng = np.random.default_rng(number)
    values = rng.integers(0, 65536, (n_frames, n_sensors, 3))
    values[:, :, 2] %= 256
    audio = rng.integers(0, 4096, audio_samples) if audio_samples else None
    return Sweep(number, values, start or (10 + number // 60, number % 60, 0, 0), audio)


def cfg(n_sensors, period=4):
    return b"".join(
        [
            bytes([1, 2, 3]),
            struct.pack("<15h", *range(-7, 8)),
            struct.pack("<15d", *(np.arange(15) / 2)),
            bytes([period, n_sensors, 11, 12]),
            struct.pack("<3h", -13, 14, 15),
            struct.pack("<6d", 2.5, 17.5, 18.5, 19.5, 20.5, 21.5),
            struct.pack("21p21pc", b"C:", b"\\DATEN", b"J"),
        ]
    )


def table(sweep, period_ms=4):
    n_sensors = sweep.values.shape[1]
    names = [f"Ch{sensor + 1}-{axis}" for sensor in range(n_sensors) for axis in "XYT"]
    rows = [
        ",\t".join(map(str, [int(frame * period_ms), *values.ravel()]))
        for frame, values in enumerate(sweep.values)
    ]
    return "\r\n".join(["\t".join(["tim", *names]), *rows, ""])


def smooth_sweep(number, n_frames, audio_samples=0):
    """Five sensors that move as slowly as a tongue."""
    sweep = random_sweep(number, n_frames, 5, audio_samples=audio_samples)
    sweep.values[:, :, :2] = 9000 + sweep.values[:, :, :2] % 50
    return sweep


def write_study(folder, sweeps, stem="TEST", period=4, protocol="", binary=True, table_ms=None):
    """Write a study, and return the path of its TIM file."""
    folder = Path(folder)
    folder.mkdir(exist_ok=True, parents=True)

    def save(extension, data):
        (folder / f"{stem}.{extension}").write_bytes(data)

    n_sensors = sweeps[0].values.shape[1]
    save("CFG", cfg(n_sensors, period))
    save("TIM", b"".join(struct.pack("<6H", s.number, len(s.values), *s.start) for s in sweeps))
    if protocol:
        save("PRT", protocol.replace("\n", "\r\n").encode("cp437") + b"\x1a")
    for sweep in sweeps:
        slots = np.full((len(sweep.values), 15, 3), 0xEE)  # unused slots hold rubbish
        slots[:, :n_sensors] = sweep.values
        for bank in range(-(-n_sensors // 5) if binary else 0):
            five = slots[:, 5 * bank : 5 * bank + 5]
            frames = np.concatenate([five[:, :, 0], five[:, :, 1]], axis=1)
            save(f"{bank}{sweep.number:02}", frames.astype("<u2").tobytes())
            save(f"{'TUV'[bank]}{sweep.number:02}", five[:, :, 2].astype("u1").tobytes())
        if table_ms:
            save(f"D{sweep.number:02}", table(sweep, table_ms).encode())
        if sweep.audio is not None:
            save(f"M{sweep.number:02}", sweep.audio.astype("<u2").tobytes())
    return folder / f"{stem}.TIM"


def write_pos(path, values, version=3, rate=250, keys=(), header_size=1024):
    """Write frames, sensors and seven values. Version 0 is the headerless AG500."""
    lines = [f"AG50xDATA_V00{version}", f"{header_size:08}", f"NumberOfChannels={values.shape[1]}"]
    header = "\n".join([*lines, f"SamplingFrequencyHz={rate}", *keys, ""]).encode()
    Path(path).write_bytes(
        header.ljust(header_size, b"\0") * bool(version) + values.astype("<f4").tobytes()
    )
    return Path(path)


def random_positions(n_frames, n_sensors):
    return np.random.default_rng(1).uniform(-90, 90, (n_frames, n_sensors, 7)).astype("f4")


def write_textgrid(path, end, tiers):
    """Write Praat's short form. A tier has (start, stop, label) or (time, label) entries."""
    lines = [
        'File type = "ooTextFile"',
        'Object class = "TextGrid"',
        "",
        0,
        end,
        "<exists>",
        len(tiers),
    ]
    for name, entries in tiers.items():
        lines += [
            '"IntervalTier"' if len(entries[0]) == 3 else '"TextTier"',
            f'"{name}"',
            0,
            end,
            len(entries),
        ]
        lines += [
            f'"{value}"' if isinstance(value, str) else value
            for entry in entries
            for value in entry
        ]
    Path(path).write_bytes("".join(f"{line}\n" for line in lines).encode())
    return Path(path)
