"""
Heart rate from a Kardia report
===============================

The PDF that the Kardia app gives you holds every sample of the ECG, after the app's filter. Here
you read it, find the beats, and follow the heart rate. This needs ``pip install neurokit2``.

**For your own file**, change ``path`` to a report or to an ``.atc`` file. To keep what is written,
change ``out`` to a folder of yours.
"""

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import neurokit2 as nk
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("report")
out = tempfile.mkdtemp()

# %%
# Read the report
# ---------------

raw = mne_physio.read_raw(path, preload=True)
print(
    f"leads {raw.ch_names}, {raw.duration:g} s, recorded {raw.info['meas_date']}"
)
print(raw.info["description"])

# %%
# Find the beats
# --------------
# NeuroKit2 finds the *R waves*, the sharp peaks of an ECG. Do not take the app's own marks, which
# are the annotations. They come up to 37 ms late, by varying amounts, and can fall on another wave.

rate = raw.info["sfreq"]
ecg = raw.get_data(["I"], units="mV")[0]
clean = nk.ecg_clean(ecg, sampling_rate=rate)
peaks = nk.ecg_peaks(clean, sampling_rate=rate)[1]["ECG_R_Peaks"]
beats = raw.times[peaks]
intervals = np.diff(beats)

# %%
# Check them
# ----------
# Every R wave should have a dot, and nothing else should. A missed or a false beat also shows as a
# spike in the rate.

_, (top, bottom) = plt.subplots(
    2, figsize=(9, 4), sharex=True, layout="constrained"
)
top.plot(raw.times, ecg, linewidth=0.7)
top.plot(beats, ecg[peaks], ".")
top.set(ylabel="Lead I (mV)")
bottom.plot(beats[1:], 60 / intervals, "o-")
bottom.set(xlabel="Time (s)", ylabel="Beats a minute")
plt.show()

# %%
# The rate and its variability
# ----------------------------
# The *mean rate* is 60 divided by the mean interval between beats. The *RMSSD* is the root mean
# square of the changes from one interval to the next.

mean_rate = 60 / intervals.mean()
rmssd = 1000 * np.sqrt(np.mean(np.diff(intervals) ** 2))
print(
    f"{len(beats)} beats, mean rate {mean_rate:.1f} a minute, RMSSD {rmssd:.0f} ms"
)

# %%
# The program Kubios HRV opens a text file with one interval on each line, in seconds.

Path(out).mkdir(parents=True, exist_ok=True)
np.savetxt(Path(out, "intervals.txt"), intervals, fmt="%.4f")
