"""
The conditions of a lesson
==========================

In a Biopac Student Lab lesson you record, pause, and record again under a new label, such as
"Supine" and then "Seated". The file joins these recordings end to end. Here each one is called a
*condition*, and gets its own figure and heart rate. This needs ``pip install neurokit2``.

**For your own file**, change ``path``. A lesson file has no extension: ``"Name-L05"``. Beats are
found only if it has an ECG. To keep what is written, change ``out`` to a folder of yours.
"""

# %%
import re
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import neurokit2 as nk
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("lesson")
out = tempfile.mkdtemp()

# %%
# Find the conditions
# -------------------
# With ``infer_types=True``, a channel called "Lead II" is known to be an ECG.

raw = mne_physio.read_raw(path, infer_types=True, preload=True)
parts = raw.crop_by_conditions()
for label, part in parts.items():
    print(f"{label}: {part.duration:g} s")

has_ecg = "ecg" in raw
name = raw.copy().pick("ecg").ch_names[0] if has_ecg else raw.ch_names[0]

# %%
# Find the beats
# --------------
# NeuroKit2 finds the *R waves*, the sharp peaks of an ECG. Each condition is searched on its own,
# because the signal jumps where two are joined.
#
# The lesson's own channel ``Heart Rate`` is no substitute. It is 0 at the start of each condition,
# so its mean is too low.

rate = raw.info["sfreq"]
peaks = {}
if has_ecg:
    for label, part in parts.items():
        clean = nk.ecg_clean(part.get_data([name])[0], sampling_rate=rate)
        peaks[label] = nk.ecg_peaks(clean, sampling_rate=rate)[1]["ECG_R_Peaks"]

# %%
# Check them
# ----------
# Every R wave should have a dot, and nothing else should. One wrong beat can double the RMSSD below.

_, axes = plt.subplots(
    len(parts),
    figsize=(9, 1.8 * len(parts)),
    sharey=True,
    squeeze=False,
    layout="constrained",
)
for ax, (label, part) in zip(axes[:, 0], parts.items(), strict=True):
    values = part.get_data([name])[0]
    ax.plot(part.times, values, linewidth=0.7)
    if has_ecg:
        ax.plot(part.times[peaks[label]], values[peaks[label]], ".")
    ax.set(title=label, ylabel=f"{name} ({raw.ch_units[name]})")
ax.set(xlabel="Time in the condition (s)")
plt.show()

# %%
# The heart rate in each
# ----------------------
# The *mean rate* is 60 divided by the mean interval between beats. The *RMSSD* is the root mean
# square of the changes from one interval to the next, a usual measure of their variability.
#
# Each condition's intervals also go to a text file, one on each line in seconds, which the program
# Kubios HRV opens.

Path(out).mkdir(parents=True, exist_ok=True)
rates, rmssd = {}, {}
for number, (label, samples) in enumerate(peaks.items(), 1):
    intervals = np.diff(samples) / rate
    rates[label] = 60 / intervals.mean()
    rmssd[label] = 1000 * np.sqrt(np.mean(np.diff(intervals) ** 2))
    print(
        f"{label}: mean rate {rates[label]:.1f} a minute, RMSSD {rmssd[label]:.0f} ms"
    )
    words = re.sub(r"\W+", "-", label)
    np.savetxt(Path(out, f"{number}-{words}.txt"), intervals, fmt="%.4f")

# %%
# The same as a table
# -------------------
# With ``conditions=True`` the table has a column ``condition``. Its values are in the file's units.

table = mne_physio.read_dataframe(path, conditions=True)
print(table.groupby("condition", observed=True)[name].agg(["min", "max"]))
