"""
Event-related EMG and skin conductance
======================================

A participant sees neutral and unpleasant pictures, and a marker is set at each. Here you average
the activity of the frowning muscle (EMG) and the skin conductance after each kind of picture.

**For your own file**, change these lines. ``mne-physio info FILE`` lists its channels and markers.

- ``path``.
- ``muscle`` and ``skin``, the channels' names. If you recorded only one, set the other to ``None``.
- ``labels``, the markers. For codes on digital lines, use labels such as ``"STI 014/1"``.
- ``before`` and ``after``, the seconds to keep around each marker. The skin takes about 7 s to
  respond. For EMG alone, 1 s may do.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("emg")
muscle, skin = "Corrugator", "EDA"
labels = ["Neutral", "Unpleasant"]
before, after = 1, 7

names = [name for name in (muscle, skin) if name]
original = mne_physio.read_raw(
    path, include=names, stim_events=True, preload=True
)
print(original.ch_units)

# %%
# Most of MNE's plots of trials fail on types such as skin conductance, but all work on the type
# *misc*. So go on with a copy of that type.

raw = original.copy().set_channel_types(dict.fromkeys(names, "misc"))

# %%
# Prepare the EMG
# ---------------
# The strength of EMG is its *envelope*: take out slow drift, take the absolute value, and smooth.

if muscle:
    raw.filter(20, None, picks=[muscle])
    raw.apply_function(lambda values: np.abs(values), picks=[muscle])
    raw.filter(None, 3, picks=[muscle])

# %%
# Prepare the skin conductance
# ----------------------------
# It changes slowly, so what is faster than 3 Hz is noise. A filter must stay below half the rate.

if skin:
    raw.filter(None, min(3, raw.info["sfreq"] / 4), picks=[skin])

# %%
# Cut out the trials
# ------------------
# MNE calls the stretch around each marker an *epoch*. It leaves out those that reach past a pause
# or past an end of the recording, so check the counts.

epochs = mne.Epochs(
    raw, event_id=labels, tmin=-before, tmax=after, baseline=None, preload=True
)
print({label: len(epochs[label]) for label in labels})

# %%
# Average them
# ------------
# The *baseline* is the time before the marker, whose mean is subtracted. This plot cannot be told a
# unit, so scale the values from V and S to µV and µS, and label the axis yourself.

averages = {}
for label in labels:
    averages[label] = epochs[label].average("misc").apply_baseline((None, 0))
    averages[label].data *= 1e6

_, axes = plt.subplots(
    1, len(names), figsize=(9, 3.5), squeeze=False, layout="constrained"
)
peaks = {}
for ax, name in zip(axes[0], names, strict=True):
    unit = f"µ{raw.ch_units[name]}"
    mne.viz.plot_compare_evokeds(
        averages, picks=name, axes=ax, legend="lower right", show=False
    )
    ax.set(ylabel=f"Change ({unit})")
    for label, average in averages.items():
        peaks[name, label] = average.get_data(name).max()
        print(f"{name}, {label}: a rise of {peaks[name, label]:.2f} {unit}")
plt.show()

# %%
# Look at each trial
# ------------------
# Each row is a trial, with its baseline left in. This plot takes a unit and a scaling.

figures = epochs.plot_image(
    picks=names[0],
    units={"misc": f"µ{raw.ch_units[names[0]]}"},
    scalings={"misc": 1e6},
    evoked=False,
)
