"""
Alignment with EEG
==================

EEG and physiology often come from two amplifiers, which start at different times and whose clocks
drift apart. If both received the same stimulus codes, those put them on one clock.

**For your own files**, change ``path`` and ``eeg_path``. The EEG may have its codes in a stim
channel, or as annotations that end in the number, such as ``Stimulus/S  3``.
"""

# %%
import re

import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("acq")
eeg_path = None

# %%
# The physiology's codes
# ----------------------
# The channel ``STI 014`` has the code that the digital lines spell.

physio = mne_physio.read_raw(
    path, preload=True, rename={"STI 014": "Physio codes"}
)
physio_events = mne.find_events(physio, "Physio codes", shortest_event=1)
physio_times = physio.times[physio_events[:, 0]]
print(physio_times, physio_events[:, 2])

# %%
# The EEG
# -------
# Without a file of yours it is synthetic. It began 2.5 s earlier, on a clock that runs 0.1% fast.

if eeg_path:
    eeg = mne.io.read_raw(eeg_path, preload=True)
else:
    samples = np.random.default_rng(0).normal(
        0, 1e-5, (2, round(1000 * physio.duration) + 10_000)
    )
    samples[1] = 0
    for time, code in zip(physio_times, physio_events[:, 2], strict=True):
        start = round((time + 2.5) * 1.001 * 1000)
        samples[1, start : start + 5] = code
    eeg = mne.io.RawArray(
        samples, mne.create_info(["Cz", "Status"], 1000, ["eeg", "stim"])
    )

# %%
# The EEG's codes
# ---------------
# Only those that the physiology received too are of use.


def code_in(description):
    number = re.search(r"\d+$", description)
    return int(number[0]) if number else None


def shared_events(raw):
    if "stim" in raw:
        events = mne.find_events(raw, shortest_event=1)
    else:
        events, _ = mne.events_from_annotations(raw, event_id=code_in)
    return events[np.isin(events[:, 2], physio_events[:, 2])]


eeg_events = shared_events(eeg)
if not np.array_equal(eeg_events[:, 2], physio_events[:, 2]):
    raise ValueError("The two recordings do not have the same codes.")
eeg_times = eeg.times[eeg_events[:, 0] - eeg.first_samp]

# %%
# Put them on one clock
# ---------------------
# ``realign_raw`` crops both to the time that they share, and resamples the physiology.

mne.preprocessing.realign_raw(eeg, physio, eeg_times, physio_times)
theirs = shared_events(eeg)[:, 0]
both = eeg.add_channels([physio], force_update_info=True)

# %%
# Check the result
# ----------------

ours = mne.find_events(both, "Physio codes", shortest_event=1)[:, 0]
milliseconds = 1000 * (ours - theirs) / both.info["sfreq"]
print(f"the codes now agree within {np.abs(milliseconds).max():g} ms")

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
drift = 1000 * (physio_times - eeg_times)
ax.plot(
    physio_times,
    drift - drift[0],
    "o-",
    label="before, counted from the first code",
)
ax.plot(physio_times, milliseconds, "o-", label="after")
ax.set(xlabel="Time (s)", ylabel="Physiology minus EEG (ms)")
ax.legend()
plt.show()
