"""
First steps
===========

Open a recording, see what is in it, filter it, and save it as a table.

**For your own file**, change ``path`` to its name, such as ``"recording.acq"``. To keep what is
written, change ``out`` to a folder of yours, such as ``"results"``.
"""

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

import mne_physio
import neo_physio

path = neo_physio.sample_path("acq")
out = tempfile.mkdtemp()

# %%
# What is in the file?
# --------------------
# Each channel has a name, a unit and its own sampling rate. Its *type* tells MNE what kind of
# signal it is. In a terminal, ``mne-physio info FILE`` prints the same.

info = mne_physio.file_info(path)
print(f"{info['format']}, {info['duration']:g} s")
for channel in info["channels"]:
    print(
        f"{channel['name']}: {channel['type']}, {channel['unit']}, {channel['sampling_rate']:g} Hz"
    )

# %%
# A picture shows all channels, and the *markers*: the labelled moments of the recording.

picture = Path(out, "overview.png")
mne_physio.plot(path, picture, overwrite=True)
plt.figure(figsize=(12, 8), layout="constrained")
plt.imshow(plt.imread(picture))
plt.axis("off")

# %%
# Filter it in MNE
# ----------------
# MNE holds a recording as a *Raw*, with all channels at one rate and voltages in volts.

raw = mne_physio.read_raw(path, preload=True)
name = raw.ch_names[0]
smooth = raw.copy().filter(None, min(35, raw.info["sfreq"] / 4), picks=0)

_, ax = plt.subplots(figsize=(9, 3), layout="constrained")
for version, label in [(raw, "as stored"), (smooth, "filtered")]:
    ax.plot(version.times, version.get_data(0)[0], label=label, linewidth=1)
ax.set(xlim=(0, 3), xlabel="Time (s)", ylabel=f"{name} ({raw.ch_units[name]})")
ax.legend()
plt.show()

# %%
# Get a table
# -----------
# The table for pandas keeps the file's own units. ``convert`` writes one for other programs:
# ``"csv"`` here, or ``"xlsx"`` for Excel.

table = mne_physio.read_dataframe(path)
print(table.iloc[:3, :3])

(result,) = mne_physio.convert(path, "csv", out, units="file", overwrite=True)
print(result.status, [output.name for output in result.outputs])
