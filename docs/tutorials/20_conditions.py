"""
The conditions of a lesson
==========================

In a Biopac Student Lab lesson you record, pause, and record again under a new label, such as
"Supine" and then "Seated". The file joins these recordings end to end. Here each one is called a
*condition*, and gets its own figure and heart rate. At the end you make one table of a whole
folder of participants. This needs ``pip install neurokit2``.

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
import pandas as pd

import mne_physio
import neo_physio

path = neo_physio.sample_path("lesson")
out = tempfile.mkdtemp()

# %%
# Find the conditions
# -------------------
# With ``infer_types=True``, a channel called "Lead II" is known to be an ECG. ``anonymize`` takes
# the dates out of the labels, so that everyone's labels are the same.

raw = mne_physio.read_raw(path, infer_types=True, preload=True).anonymize()
parts = raw.crop_by_conditions()
for label, part in parts.items():
    print(f"{label}: {part.duration:g} s")

has_ecg = "ecg" in raw
channel = raw.get_channel_types().index("ecg") if has_ecg else 0
name = raw.ch_names[channel]

# %%
# Find the beats, and correct them
# --------------------------------
# NeuroKit2 finds the *R waves*, the sharp peaks of an ECG. ``ecg_invert`` turns the ECG over
# if they point down. Each condition is searched on its own, because the signal jumps where two are
# joined. The lesson's own channel ``Heart Rate`` is no substitute: it is 0 at the start of each
# condition, so its mean is too low.
#
# One false or missed beat can make the variability several times too large. So NeuroKit2 also
# corrects beats that do not fit the rhythm. A beat that it moves counts as taken out and put in.
#
# To drop a beat by hand, read its time from the figure below, and write it here, as in
# ``{("Name-L05", "Seated"): [12.3]}``.

false_beats = {}


def find_beats(part, file, label):
    """Return the samples of the beats as they were found, and as corrected."""
    rate = part.info["sfreq"]
    ecg = part.get_data(part.get_channel_types().index("ecg"))[0]
    upright, _ = nk.ecg_invert(ecg, sampling_rate=rate)
    clean = nk.ecg_clean(upright, sampling_rate=rate)
    found = nk.ecg_peaks(clean, sampling_rate=rate)[1]["ECG_R_Peaks"]
    kept = found
    for second in false_beats.get((Path(file).name, label), []):
        kept = np.delete(kept, np.abs(kept / rate - second).argmin())
    return found, nk.signal_fixpeaks(kept, sampling_rate=rate)[1]


peaks, taken_out = {}, {}
if has_ecg:
    for label, part in parts.items():
        found, peaks[label] = find_beats(part, path, label)
        taken_out[label] = np.setdiff1d(found, peaks[label])
        put_in = np.setdiff1d(peaks[label], found)
        print(
            f"{label}: corrected by taking out {len(taken_out[label])} beats, "
            f"and putting in {len(put_in)}"
        )

# %%
# Check them
# ----------
# Every beat should have one dot, and nothing else should. A red cross is a beat that was taken out.

_, axes = plt.subplots(
    len(parts),
    figsize=(9, 1.8 * len(parts)),
    sharey=True,
    squeeze=False,
    layout="constrained",
)
for ax, (label, part) in zip(axes[:, 0], parts.items(), strict=True):
    values = part.get_data(channel)[0]
    ax.plot(part.times, values, linewidth=0.7)
    if has_ecg:
        ax.plot(part.times[peaks[label]], values[peaks[label]], ".")
        ax.plot(part.times[taken_out[label]], values[taken_out[label]], "rx")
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


def rate_and_rmssd(intervals):
    changes = np.diff(intervals)
    return 60 / intervals.mean(), 1000 * np.sqrt(np.mean(changes**2))


Path(out).mkdir(parents=True, exist_ok=True)
rates, rmssd = {}, {}
for number, (label, samples) in enumerate(peaks.items(), 1):
    intervals = np.diff(samples) / raw.info["sfreq"]
    rates[label], rmssd[label] = rate_and_rmssd(intervals)
    print(
        f"{label}: mean rate {rates[label]:.1f} a minute, RMSSD {rmssd[label]:.0f} ms"
    )
    words = re.sub(r"\W+", "-", label)
    np.savetxt(Path(out, f"{number}-{words}.txt"), intervals, fmt="%.4f")

# %%
# The samples as a table
# ----------------------
# With ``conditions=True`` the table has a column ``condition``. Its values are in the file's units.

table = mne_physio.read_dataframe(path, conditions=True)
print(table.groupby("condition", observed=True)[name].agg(["min", "max"]))

# %%
# A folder of participants
# ------------------------
# This takes every file in the lesson's folder whose name fits ``pattern``, and gives a row for each
# participant and condition. For AcqKnowledge's files, write ``"*.acq"``. Look at the figure of any
# file in which beats were corrected.

folder, pattern = Path(path).parent, "*-L05"

rows = []
for file in sorted(Path(folder).glob(pattern)):
    lesson = mne_physio.read_raw(file, infer_types=True).anonymize()
    if "ecg" not in lesson:
        print(f"{file.name} has no ECG")
        continue
    for label, part in lesson.crop_by_conditions().items():
        found, beats = find_beats(part, file, label)
        intervals = np.diff(beats) / lesson.info["sfreq"]
        mean_rate, variability = rate_and_rmssd(intervals)
        rows.append(
            {
                "file": file.name,
                "condition": label,
                "mean_rate": mean_rate,
                "rmssd_ms": variability,
                "taken_out": len(np.setdiff1d(found, beats)),
                "put_in": len(np.setdiff1d(beats, found)),
            }
        )
study = pd.DataFrame(rows).round(1)
study.to_csv(Path(out, "study.csv"), index=False)
print(study)
