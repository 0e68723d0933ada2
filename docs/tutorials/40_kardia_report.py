"""
Heart rate from a Kardia report
===============================

The PDF that the Kardia app gives you holds every sample of the ECG, after the app's filter. Here
you read it and follow the heart rate from beat to beat.

**For your own file**, change ``path`` to a report or to an ``.atc`` file.
"""

# %%
import matplotlib.pyplot as plt
import mne
import numpy as np

import mne_physio
import neo_physio

path = neo_physio.sample_path("report")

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
# Reports from an iPhone mark each beat, and those marks are the annotations. Reports from Android
# have none, so MNE looks for the beats.

beats = raw.annotations.onset
if not len(beats):
    beats = (
        mne.preprocessing.find_ecg_events(raw, ch_name="I")[0][:, 0]
        / raw.info["sfreq"]
    )
intervals = np.diff(beats)
print(f"{len(beats)} beats, {60 / intervals.mean():.0f} a minute")

# %%
# Follow the rate
# ---------------

_, (top, bottom) = plt.subplots(
    2, figsize=(9, 4), sharex=True, layout="constrained"
)
top.plot(raw.times, raw.get_data(["I"], units="mV")[0], linewidth=0.7)
top.set(ylabel="Lead I (mV)")
bottom.plot(beats[1:], 60 / intervals, "o-")
bottom.set(xlabel="Time (s)", ylabel="Beats a minute")
plt.show()
