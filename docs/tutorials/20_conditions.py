"""
The conditions of a lesson
==========================

In a Biopac Student Lab lesson you record, pause, and record again under a new label, such as
"Supine" and then "Seated". The file joins these recordings end to end. Here each one is called a
*condition*, and gets its own figure and heart rate.

**For your own file**, change ``path``. A lesson file has no extension: ``"Name-L05"``. The last
step needs an ECG channel.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("lesson")

# %%
# Find the conditions
# -------------------
# With ``conditions=True``, each label lasts as long as its condition. With ``infer_types=True``,
# a channel called "Lead II" is known to be an ECG.

raw = mne_physio.read_raw(path, conditions=True, infer_types=True, preload=True)
labels = [row["label"] for row in mne_physio.file_info(path)["conditions"]]
annotations = raw.annotations
conditions = annotations[
    np.isin(annotations.description, labels) & (annotations.duration > 0)
]
parts = raw.crop_by_annotations(conditions)
for label, part in zip(conditions.description, parts, strict=True):
    print(f"{label}: {part.duration:g} s")

# %%
# A figure for each condition
# ---------------------------

name = raw.ch_names[0]
_, axes = plt.subplots(
    len(parts),
    figsize=(9, 1.8 * len(parts)),
    sharey=True,
    squeeze=False,
    layout="constrained",
)
for ax, label, part in zip(
    axes[:, 0], conditions.description, parts, strict=True
):
    ax.plot(part.times, part.get_data([name])[0], linewidth=0.7)
    ax.set(title=label, ylabel=f"{name} ({raw.ch_units[name]})")
ax.set(xlabel="Time in the condition (s)")
plt.show()

# %%
# The same as a table
# -------------------
# The table has a column ``condition``, and the file's own units.

table = mne_physio.read_dataframe(path, conditions=True)
print(table.groupby("condition", observed=True)[name].agg(["min", "max"]))

# %%
# The heart rate in each
# ----------------------

rates = {}
if "ecg" in raw:
    for label, part in zip(conditions.description, parts, strict=True):
        beats = (
            mne.preprocessing.find_ecg_events(part)[0][:, 0]
            / part.info["sfreq"]
        )
        rates[label] = 60 / np.median(np.diff(beats))
        print(f"{label}: {rates[label]:.0f} beats a minute")
