"""
Event-related EMG and skin conductance
======================================

A participant sees neutral and unpleasant pictures, and a marker is set at each. Here you average
the activity of the frowning muscle (EMG) and the skin conductance after each kind of picture.

**For your own file**, change ``path``, the two channel names and ``labels``. ``mne-physio info
FILE`` lists the channels and the markers. If the stimuli are codes on digital lines, use labels
such as ``"STI 014/1"``.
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

# %%
# Prepare the signals
# -------------------
# The strength of EMG is its *envelope*: take out slow drift, take the absolute value, and smooth.

raw = mne_physio.read_raw(
    path,
    include=[muscle, skin],
    infer_types=True,
    stim_events=True,
    preload=True,
)
raw.filter(20, None, picks=[muscle])
raw.apply_function(lambda values: np.abs(values), picks=[muscle])
raw.filter(None, 3, picks=[muscle, skin])
print(dict(zip(raw.ch_names, raw.get_channel_types(), strict=True)))

# %%
# Cut out the trials
# ------------------
# MNE calls the stretch around each marker an *epoch*.

epochs = mne.Epochs(
    raw, event_id=labels, tmin=-1, tmax=7, baseline=None, preload=True
)
print({label: len(epochs[label]) for label in labels})

# %%
# Average them
# ------------
# The *baseline* is the second before the marker. It is subtracted by hand here, because MNE's own
# baseline correction skips skin conductance.

_, axes = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
peaks = {}
for ax, name in zip(axes, [muscle, skin], strict=True):
    for label in labels:
        mean = epochs[label].get_data([name]).mean(axis=0)[0] * 1e6
        change = mean - mean[epochs.times < 0].mean()
        peaks[name, label] = change.max()
        ax.plot(epochs.times, change, label=label)
        print(
            f"{name}, {label}: a rise of {change.max():.2f} µ{raw.ch_units[name]}"
        )
    ax.set(
        title=name,
        xlabel="Time from marker (s)",
        ylabel=f"Change (µ{raw.ch_units[name]})",
    )
ax.legend()
plt.show()
