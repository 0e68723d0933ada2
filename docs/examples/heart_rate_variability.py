"""Heart-rate variability with NeuroKit2, on a synthetic recording."""

import neurokit2 as nk

import mne_physio
import neo_physio

raw = mne_physio.read_raw_acq(neo_physio.sample_path("acq"), include="ECG", preload=True)
raw.filter(0.5, 35, picks="ecg")
rate = raw.info["sfreq"]

_, peaks = nk.ecg_peaks(raw.get_data("ecg", units="mV")[0], sampling_rate=rate)
variability = nk.hrv_time(peaks, sampling_rate=rate).iloc[0]
print(f"mean interval {variability['HRV_MeanNN']:.0f} ms, RMSSD {variability['HRV_RMSSD']:.0f} ms")
