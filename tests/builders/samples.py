"""Makes the synthetic recordings bundled with the package: python -m tests.builders.samples."""

from pathlib import Path

import numpy as np

from . import acq, atc, carstens, report, sessions

START_MS = 1_704_103_200_000  # 2024-01-01 10:00 UTC
JOURNAL = "Synthetic recording made for mne-physio. No person was recorded."
# Time from the R peak (s), width (s) and height (mV) of the P, Q, R, S and T waves.
WAVES = [
    (-0.18, 0.025, 0.13),
    (-0.03, 0.009, -0.12),
    (0, 0.011, 1.1),
    (0.03, 0.01, -0.25),
    (0.24, 0.05, 0.3),
]


def hiss(count, seed):
    """Noise from integer arithmetic, which no NumPy release will change."""
    state = (np.arange(count, dtype=np.uint64) + np.uint64(seed << 32)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    state = (state ^ (state >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return (state >> np.uint64(40)) / 2**23 - 1


def beat_times(duration):
    """About 68 a minute, quickening with each breath."""
    times = [0.5]
    while times[-1] < duration - 1.5:
        times.append(
            times[-1] + 0.88 - 0.05 * np.sin(np.pi / 2 * times[-1]) + 0.03 * np.sin(0.6 * times[-1])
        )
    return np.array(times)


def ecg(times, beats):
    lag = times[:, None] - beats
    return sum(
        height * np.exp(-(((lag - at) / width) ** 2) / 2).sum(axis=1) for at, width, height in WAVES
    )


def make_acq(path):
    times, tones = np.arange(30_000) / 500, [6, 17, 28, 39, 50]
    codes = [1, 2, 1, 2, 1]
    heart = ecg(times, beat_times(60)) + 0.08 * np.sin(0.9 * times) + 0.02 * hiss(len(times), 1)
    heart += 0.03 * np.sin(2 * np.pi * 50 * times)
    breath = 1.5 * np.sin(np.pi / 2 * times) * (1 + 0.2 * np.sin(0.23 * times))
    skin, lines = 6 - times / 100 + 0.003 * hiss(len(times), 2), np.zeros((2, len(times)))
    for tone, code in zip(tones, codes, strict=True):
        lag = np.clip(times - tone - 1.2, 0, None)
        skin += code * 1.4 * (np.exp(-lag / 3) - np.exp(-lag / 1.2)) * (1 - np.exp(-lag / 0.5))
        lines[code - 1, (times >= tone) & (times < tone + 0.2)] = 5

    channels = [
        counted(heart, "ECG - ECG100C", "mV", 5 / 32768, 1, 1),
        counted(breath, "RESP - RSP100C", "Volts", 10 / 32768, 2, 16),
        counted(skin, "EDA - GSR100C", "microsiemens", 20 / 32768, 3, 4),
        *(
            counted(lines[i], f"Digital (STP Input {i})", "Volts", 10 / 32768, 28 + i, 1)
            for i in (0, 1)
        ),
    ]
    markers = [acq.Marker(0, "Segment 1", "apnd", created=START_MS)] + [
        acq.Marker(
            tone * 500, ("Soft tone", "Loud tone")[code - 1], "stim", created=START_MS + tone * 1000
        )
        for tone, code in zip(tones, codes, strict=True)
    ]
    journal = "<html><body><p>Synthetic recording made for mne-physio. No person was recorded.</p></body></html>"
    acq.Acq(channels, markers, tick_ms=2.0, journal=journal).write(path)


def make_atc(path):
    times, beats = np.arange(4500) / 300, beat_times(15)
    wave, template = ecg(times, beats), ecg(np.arange(450) / 300, np.array([0.6]))
    one = 0.6 * wave + 0.03 * np.sin(1.3 * times) + 0.01 * hiss(len(times), 3)
    two = wave + 0.04 * np.sin(0.8 * times) + 0.01 * hiss(len(times), 4)
    leads = [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    blocks = [
        atc.info(
            "2024-01-01T11:00:00.000+01:00", software="mne-physio (synthetic)", hardware="synthetic"
        ),
        atc.fmt(),
        *(atc.lead(name, np.round(mv * 2000)) for name, mv in zip(atc.LEADS, leads, strict=False)),
        atc.lead("I", np.round(template * 1200), "avg"),
        atc.lead("II", np.round(template * 2000), "avg"),
        atc.beats([(round(time * 300), 1) for time in beats]),
    ]
    atc.write(path, blocks, version=4)


def make_ag100(folder):
    """Three tongue sensors, the lower lip and the jaw, in a repeated syllable."""
    rest = [(95, 152), (112, 160), (130, 158), (72, 140), (80, 130)]
    reach = [(3, 7), (4, 4), (3, 2), (1.5, 5), (1, 3)]
    sweeps = []
    for number, syllables_a_second in [(1, 2.5), (2, 3.75)]:
        times = np.arange(400) / 250
        phase = 2 * np.pi * syllables_a_second * times
        size = 1 + 0.15 * np.sin(2.3 * times)
        values = np.empty((len(times), 5, 3))
        for sensor, ((x, y), (dx, dy)) in enumerate(zip(rest, reach, strict=True)):
            values[:, sensor, 0] = 100 * (x + dx * size * np.sin(phase + 2.2 - 0.4 * sensor))
            values[:, sensor, 1] = 100 * (y + dy * size * np.cos(phase))
            values[:, sensor, 2] = 97 + 2 * np.sin(phase + sensor)
        fine = np.arange(25_600) / 16_000
        voice = sum(np.sin(2 * np.pi * 120 * k * fine) / (1 + abs(k - 5)) for k in range(1, 13))
        opening = np.clip(0.4 - np.cos(2 * np.pi * syllables_a_second * fine), 0, 1)
        audio = np.round(2048 + 400 * voice * opening + 8 * hiss(len(fine), number))
        sweeps.append(
            carstens.Sweep(number, np.round(values).astype(int), (10, 0, 5 * number, 0), audio)
        )
    protocol = "Synthetic study made for mne-physio. No person was recorded.\n1: ta ta, slowly\n2: ta ta, quickly\n"
    carstens.write_study(folder, sweeps, "SYNTH", protocol=protocol)


def counted(values, name, unit, gain, number, divider=1):
    counts = np.round(values[::divider] / gain).astype("int16")
    return acq.Channel(counts, name, unit, divider, gain, number=number)


def make_lesson(path):
    """One ECG lead in three postures, at 60, 72 and 96 beats a minute."""
    times, parts, markers = np.arange(3000) / 200, [], []
    for number, (label, rate) in enumerate(
        [("Supine", 60), ("Seated", 72), ("After exercise", 96)]
    ):
        # The beats quicken with each breath, the less so the faster they are.
        steady = np.arange(0.4, 14.7, 60 / rate)
        parts.append(
            ecg(times, steady + (0.04, 0.025, 0.012)[number] * np.sin(1.4 * steady))
            + 0.05 * np.sin(times + number)
            + 0.02 * hiss(3000, number)
        )
        markers.append(acq.Marker(3000 * number, label, "apnd", created=START_MS + 90_000 * number))
    channel = counted(np.hstack(parts), "Lead II", "mV", 5 / 32768, 1)
    acq.Acq([channel], markers, tick_ms=5.0, journal=f"L05 - {JOURNAL}").write(path)


def make_emg(path):
    """A frown after unpleasant pictures, and a skin response that is twice as large."""
    times, markers = np.arange(36_000) / 500, [acq.Marker(0, "Segment 1", "apnd", created=START_MS)]
    effort, skin = np.full(len(times), 6.0), 5 + 0.003 * hiss(len(times), 6)
    for number, onset in enumerate(range(4, 64, 11)):
        lag, size = np.clip(times - onset - 1.2, 0, None), 1 + number % 2
        skin += size * 0.9 * (np.exp(-lag / 2) - np.exp(-lag / 1)) * (1 - np.exp(-lag / 0.5))
        effort += (3, 25)[number % 2] * np.exp(-(((times - onset - 1) / 0.5) ** 2))
        markers.append(acq.Marker(onset * 500, ("Neutral", "Unpleasant")[number % 2], "stim"))
    channels = [
        counted(effort * hiss(len(times), 5), "Corrugator", "microV", 0.25, 1),
        counted(skin, "EDA", "microsiemens", 20 / 32768, 2, 16),
    ]
    acq.Acq(channels, markers, tick_ms=2.0, journal=JOURNAL).write(path)


def make_report(path):
    times, beats = np.arange(4500) / 300, beat_times(15)
    counts = np.round(1400 * ecg(times, beats) + 20 * np.sin(1.3 * times))[None]
    words = [
        "Recorded: Monday, 1 January 2024 at 11:00:00",
        "Duration: 15s",
        "Kardia Determination: Synthetic",
    ]
    report.write(path, report.pages(counts, np.round(beats * 300), words=words, private=[JOURNAL]))


def make_fmri(folder):
    """Three equal runs, and before the second an aborted scan."""
    times, starts = np.arange(12_000) / 40, {"rest": 15, "faces_run-1": 125, "faces_run-2": 220}
    pulses = sessions.train(92, 5, 2) + [
        t for start in starts.values() for t in sessions.train(start, 30, 2)
    ]
    for run, start in starts.items():
        clock = f"10:{start // 60:02}:{start % 60:02}"
        sessions.write_bold(
            folder / "dataset",
            f"sub-07_task-{run}",
            30,
            2,
            extension=".nii",
            AcquisitionTime=clock,
            TaskName=run.partition("_")[0],
        )
    channels = [
        counted(np.sin(7 * times + np.sin(times / 2)) ** 3, "PPG100C", "Volts", 1 / 4096, 1),
        counted(
            np.sin(1.4 * times) * (1 + 0.3 * np.sin(times / 13)), "DA100C", "Volts", 1 / 4096, 2
        ),
        acq.line(28, np.multiply(pulses, 40), "TTL", len(times)),
    ]
    acq.Acq(channels, tick_ms=25.0, journal=JOURNAL).write(folder / "P07.acq")


def make_words(path):
    """The tongue tip rises by 10 mm for "tea", 4 mm for "key" and 1 mm for "bee"."""
    times, words = np.arange(600) / 200, [(0.3, 0.9, "tea"), (1.2, 1.8, "key"), (2.1, 2.7, "bee")]
    values = np.zeros((len(times), 2, 7))
    values[:, :, :3] = [[-12, 0, -8], [-45, 0, 2]]
    for (start, stop, _), rises in zip(words, [(10, 2), (4, 9), (1, 3)], strict=True):
        phase = np.pi * np.clip((times - start) / (stop - start), 0, 1)[:, None]
        values[:, :, 2] += np.sin(phase) ** 2 * rises
        values[:, :, 0] += np.sin(2 * phase) * np.sin(phase) * rises / 3
    carstens.write_pos(
        path, values.round(2) + 0.0, rate=200, keys=[f"note={JOURNAL}"], header_size=256
    )
    edges = [0, *(time for word in words for time in word[:2]), 3]
    labels = ["", "tea", "", "key", "", "bee", ""]
    carstens.write_textgrid(
        path.with_suffix(".TextGrid"),
        3,
        {"Word": list(zip(edges, edges[1:], labels, strict=False))},
    )


def make_all(folder):
    make_acq(folder / "synthetic.acq")
    make_atc(folder / "synthetic.atc")
    make_ag100(folder / "synthetic-ag100")
    make_lesson(folder / "synthetic-L05")
    make_emg(folder / "synthetic-emg.acq")
    make_report(folder / "synthetic-report.pdf")
    make_fmri(folder / "synthetic-fmri")
    make_words(folder / "synthetic-words.pos")


if __name__ == "__main__":
    make_all(Path(__file__).parents[2] / "neo_physio" / "samples")
