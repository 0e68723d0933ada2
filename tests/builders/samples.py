"""Makes the synthetic recordings bundled with the package: python -m tests.builders.samples."""

from pathlib import Path

import numpy as np

from . import acq, atc, carstens

START_MS = 1_704_103_200_000  # 2024-01-01 10:00 UTC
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

    def channel(values, name, unit, gain, divider, number):
        counts = np.round(values[::divider] / gain).astype("int16")
        return acq.Channel(counts, name, unit, divider, gain, number=number)

    channels = [
        channel(heart, "ECG - ECG100C", "mV", 5 / 32768, 1, 1),
        channel(breath, "RESP - RSP100C", "Volts", 10 / 32768, 16, 2),
        channel(skin, "EDA - GSR100C", "microsiemens", 20 / 32768, 4, 3),
        *(
            channel(lines[i], f"Digital (STP Input {i})", "Volts", 10 / 32768, 1, 28 + i)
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


def make_all(folder):
    make_acq(folder / "synthetic.acq")
    make_atc(folder / "synthetic.atc")
    make_ag100(folder / "synthetic-ag100")


if __name__ == "__main__":
    make_all(Path(__file__).parents[2] / "neo_physio" / "samples")
