"""
Tongue movement for each word
=============================

An articulograph follows sensors on the tongue, and a Praat TextGrid says when each word was
spoken. Here you draw the path of one sensor during each word.

**For your own file**, change ``path``, ``sensor`` and ``tier``, and put the TextGrid beside the
recording under the same name. For an AG100, change ``axes`` to ``"xy"``. A text export states no
rate, so set ``rate`` to it in Hz.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("ag50x")
sensor, tier, axes = 1, "Word", "xz"
rate = None

# %%
# Find the tongue's sensor
# ------------------------
# The file has only the sensors' numbers, so your lab's notes know best. Without them, look at where
# each sensor is and how far it moves. Those on the head stand still, and those on the tongue move
# most. ``mne-physio plot FILE --out paths.png`` draws them all. MNE gives positions in metres.

everything = mne_physio.read_raw(path, sampling_rate=rate)
movements = {}
for name in (one[:-2] for one in everything.ch_names if one.endswith("_x")):
    track = everything.get_data([f"{name}_{axis}" for axis in axes]) * 1e3
    if track.any():  # an unused sensor is all zeros
        movements[name] = np.ptp(track, axis=1).max()
        print(
            f"{name}: at {track.mean(axis=1).round()} mm, moves {movements[name]:.1f} mm"
        )

# %%
# Read the positions and the labels
# ---------------------------------
# Each label becomes an annotation named after its tier, such as ``Word/tea``.

raw = mne_physio.read_raw(
    path,
    sampling_rate=rate,
    textgrid=True,
    sensor_names={sensor: "tongue"},
    preload=True,
)
words = [
    one for one in raw.annotations if one["description"].startswith(f"{tier}/")
]
for word in words:
    print(
        f"{word['description']}: from {word['onset']:.2f} s, for {word['duration']:.2f} s"
    )

# %%
# Smooth them
# -----------

tongue = [f"tongue_{axis}" for axis in axes]
raw.filter(None, 20, picks=tongue)

# %%
# Draw each word's path
# ---------------------

_, ax = plt.subplots(figsize=(6, 4.5), layout="constrained")
rises = {}
for word in words:
    stop = word["onset"] + word["duration"]
    front, height = raw.get_data(tongue, tmin=word["onset"], tmax=stop) * 1e3
    rises[word["description"]] = np.ptp(height)
    ax.plot(front, height, label=word["description"])
    print(
        f"{word['description']}: the sensor moves {np.ptp(height):.1f} mm up and down"
    )
ax.set(xlabel=f"{axes[0]} (mm)", ylabel=f"{axes[1]} (mm)")
ax.set_aspect("equal", adjustable="datalim")
ax.legend()
plt.show()
