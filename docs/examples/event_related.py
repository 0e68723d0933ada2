"""Event-related skin conductance and ECG with MNE epochs, on a synthetic recording."""

import matplotlib.pyplot as plt
import mne

import mne_physio
import neo_physio

raw = mne_physio.read_raw_acq(neo_physio.sample_path("acq"), preload=True)
# MNE filters ecg, gsr and misc channels only when they are picked.
raw.filter(None, 2, picks="gsr")
raw.filter(0.5, 35, picks="ecg")

tones = mne.Epochs(raw, mne.find_events(raw), {"soft": 1, "loud": 2}, tmin=-1, tmax=8)
beat_events, _, pulse = mne.preprocessing.find_ecg_events(raw)
beat = mne.Epochs(raw, beat_events, tmin=-0.3, tmax=0.5, baseline=(None, -0.25)).average("ecg")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
peaks = {}
for name in tones.event_id:
    response = tones[name].average("gsr")
    # MNE's own baseline correction skips gsr channels.
    change = mne.baseline.rescale(response.data[0] * 1e6, response.times, (None, 0))
    peaks[name] = change.max()
    left.plot(response.times, change, label=name)
    print(f"{name} tone: a rise of {peaks[name]:.1f} uS")
left.set(xlabel="Time from tone (s)", ylabel="Change in conductance (µS)")
left.legend()
right.plot(beat.times, beat.data[0] * 1e3)
right.set(xlabel="Time from R peak (s)", ylabel="ECG (mV)")
print(f"{beat.nave} beats at {pulse:.0f} a minute")
plt.show()
