"""
Neo and Elephant
================

Neo gives a recording as it is stored: each signal at its own rate and in its own unit. Elephant
analyses such signals. Here you find mains hum in a spectrum, and average a signal after markers.
This needs ``pip install elephant``.

**For your own file**, change ``path``, the two channel names and ``label``.
"""

# %%
import matplotlib.pyplot as plt
import neo
import quantities as pq
from elephant.spectral import welch_psd
from elephant.sta import spike_triggered_average

import neo_physio

path = neo_physio.sample_path("acq")
noisy, responding, label = "ECG - ECG100C", "EDA - GSR100C", "Loud tone"

# %%
# Read the signals
# ----------------
# A *segment* holds signals and events that share a clock. ``"split-all"`` gives each channel a
# signal of its own.

segment = neo.io.get_io(path).read_segment(signal_group_mode="split-all")
signals = {signal.name: signal for signal in segment.analogsignals}
for name, signal in signals.items():
    print(f"{name}: {signal.sampling_rate}, {signal.dimensionality}")

# %%
# A spectrum
# ----------

frequencies, (power,) = welch_psd(
    signals[noisy], frequency_resolution=0.5 * pq.Hz
)
high = frequencies > 40 * pq.Hz
hum = float(frequencies[high][power[high].argmax()])
print(f"the highest peak above 40 Hz is at {hum:g} Hz")

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.semilogy(frequencies, power)
ax.set(
    xlabel="Frequency (Hz)",
    ylabel=f"Power ({signals[noisy].dimensionality}²/Hz)",
)

# %%
# An average after markers
# ------------------------
# Elephant averages around spikes, so the markers' times are given to it as a spike train.

markers = segment.events[0]
triggers = neo.SpikeTrain(
    markers.times[markers.labels == label], t_stop=segment.t_stop
)
average = spike_triggered_average(
    signals[responding], triggers, (-1 * pq.s, 8 * pq.s)
)
latency = float(average.times[average.argmax()])
print(f"the response peaks {latency:.0f} s after the marker")

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.plot(average.times, average.magnitude)
ax.set(
    xlabel="Time from marker (s)",
    ylabel=f"{responding} ({average.dimensionality})",
)
plt.show()
