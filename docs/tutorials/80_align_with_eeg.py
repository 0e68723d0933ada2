"""
Alignment with EEG
==================

EEG and physiology often come from two amplifiers, which start at different times and whose clocks
drift apart. If both received the same stimulus codes, those put them on one clock.

**For your own files**, change ``path``, and replace the second step with
``eeg = mne.io.read_raw("your_eeg_file", preload=True)``. If the EEG has its codes as annotations,
get ``eeg_events`` from ``mne.events_from_annotations``, and leave out the last step.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("acq")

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
# This one is synthetic. It began 2.5 s earlier, on a clock that runs 0.1% fast.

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
# Put them on one clock
# ---------------------
# ``realign_raw`` crops both to the time that they share, and resamples the physiology.

eeg_events = mne.find_events(eeg)
if not np.array_equal(eeg_events[:, 2], physio_events[:, 2]):
    raise ValueError("The two recordings do not have the same codes.")
eeg_times = eeg.times[eeg_events[:, 0] - eeg.first_samp]
eeg_codes = eeg.copy().pick("stim").ch_names[0]

mne.preprocessing.realign_raw(eeg, physio, eeg_times, physio_times)
both = eeg.add_channels([physio], force_update_info=True)

# %%
# Check the result
# ----------------

ours, theirs = (
    mne.find_events(both, name)[:, 0] for name in ("Physio codes", eeg_codes)
)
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
