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
# The *finding* is the app's own verdict. If it is "Unreadable", trust no number below. An ``.atc``
# file has none.

raw = mne_physio.read_raw(path, preload=True)
print(
    f"leads {raw.ch_names}, {raw.duration:g} s, recorded {raw.info['meas_date']}"
)
print(f"the app's finding: {mne_physio.file_info(path)['finding']}")

# %%
# Find the beats
# --------------
# NeuroKit2 finds the *R waves*, the sharp peaks of an ECG. ``ecg_invert`` turns the ECG over
# if they point down. Do not take the app's own marks, which are the annotations. They come 3 to
# 37 ms late, and can fall on another wave.

rate = raw.info["sfreq"]
ecg = raw.get_data(["I"], units="mV")[0]
upright, _ = nk.ecg_invert(ecg, sampling_rate=rate)
clean = nk.ecg_clean(upright, sampling_rate=rate)
found = nk.ecg_peaks(clean, sampling_rate=rate)[1]["ECG_R_Peaks"]

# %%
# Correct them
# ------------
# One false or missed beat can make the variability several times too large. NeuroKit2 corrects
# beats that do not fit the rhythm. A beat that it moves counts as taken out and put in. It cannot
# tell a false beat from a truly irregular one, so if it corrects many, look closely.
#
# It can overlook a false beat, above all among the last few. To drop one by hand, read its time
# from the figure below, and write it here, as in ``[12.3]``.

false_beats = []

kept = found
for second in false_beats:
    kept = np.delete(kept, np.abs(kept / rate - second).argmin())
peaks = nk.signal_fixpeaks(kept, sampling_rate=rate)[1]
taken_out, put_in = np.setdiff1d(found, peaks), np.setdiff1d(peaks, found)
print(
    f"corrected by taking out {len(taken_out)} beats, and putting in {len(put_in)}"
)
beats = raw.times[peaks]
intervals = np.diff(beats)

# %%
# Check them
# ----------
# Every beat should have one dot, and nothing else should. A red cross is a beat that was taken out.
# A wrong beat that is left shows as a spike in the rate.

_, (top, bottom) = plt.subplots(
    2, figsize=(9, 4), sharex=True, layout="constrained"
)
top.plot(raw.times, ecg, linewidth=0.7)
top.plot(beats, ecg[peaks], ".")
top.plot(raw.times[taken_out], ecg[taken_out], "rx")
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
