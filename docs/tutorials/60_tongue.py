"""
Tongue movement for each word
=============================

An articulograph follows sensors on the tongue, and a Praat TextGrid says when each word was
spoken. Here you draw the path of one sensor during each word.

**For your own file**, change ``path``, ``sensor`` and ``tier``, and put the TextGrid beside the
recording under the same name. For an AG100, change ``axes`` to ``"xy"``.
"""

# %%
import matplotlib.pyplot as plt
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("ag50x")
sensor, tier, axes = 1, "Word", "xz"

# %%
# Read the positions and the labels
# ---------------------------------
# Each label becomes an annotation named after its tier, such as ``Word/tea``.

raw = mne_physio.read_raw(
    path, textgrid=True, sensor_names={sensor: "tongue"}, preload=True
)
words = [
    one for one in raw.annotations if one["description"].startswith(f"{tier}/")
]
for word in words:
    print(
        f"{word['description']}: from {word['onset']:.2f} s, for {word['duration']:.2f} s"
    )

# %%
# Draw each word's path
# ---------------------
# MNE gives positions in metres.

_, ax = plt.subplots(figsize=(6, 4.5), layout="constrained")
rises = {}
for word in words:
    stop = word["onset"] + word["duration"]
    front, height = (
        raw.get_data(
            [f"tongue_{axis}" for axis in axes], tmin=word["onset"], tmax=stop
        )
        * 1e3
    )
    rises[word["description"]] = np.ptp(height)
    ax.plot(front, height, label=word["description"])
    print(
        f"{word['description']}: the sensor moves {np.ptp(height):.1f} mm up and down"
    )
ax.set(xlabel=f"{axes[0]} (mm)", ylabel=f"{axes[1]} (mm)")
ax.set_aspect("equal", adjustable="datalim")
ax.legend()
plt.show()
