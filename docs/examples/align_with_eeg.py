"""Add physiology to EEG from another amplifier, through shared triggers. Both are synthetic."""

import mne
import numpy as np

import mne_physio
import neo_physio

physio = mne_physio.read_raw_acq(neo_physio.sample_path("acq"), preload=True)
physio_events = mne.find_events(physio)

# In place of mne.io.read_raw(...): EEG that began 2.5 s earlier, on a clock that runs 0.1% fast.
samples = np.random.default_rng(0).normal(0, 1e-5, (2, 70_000))
samples[1] = 0
for sample, _, code in physio_events:
    start = round((physio.times[sample] + 2.5) * 1.001 * 1000)
    samples[1, start : start + 50] = code
eeg = mne.io.RawArray(samples, mne.create_info(["Cz", "Status"], 1000, ["eeg", "stim"]))
eeg_events = mne.find_events(eeg)

if not np.array_equal(eeg_events[:, 2], physio_events[:, 2]):
    raise ValueError("The two recordings do not have the same triggers.")

# This crops both to the time that they share, and resamples the second onto the first's clock.
mne.preprocessing.realign_raw(
    eeg, physio, eeg.times[eeg_events[:, 0]], physio.times[physio_events[:, 0]]
)
both = eeg.add_channels([physio], force_update_info=True)

ours, theirs = (mne.find_events(both, name)[:, 0] for name in ("STI 014", "Status"))
print(f"the triggers now agree within {np.abs(ours - theirs).max()} ms")
