"""
Neo and Elephant
================

Neo gives a recording as it is stored: each signal at its own rate and in its own unit. Elephant
analyses such signals. Here you find mains hum in a spectrum, and average a signal after markers.
This needs ``pip install elephant``.

**For your own file**, change ``path``, and run the first step. From the lists that it prints,
choose ``noisy``, ``responding`` and ``label``.
"""

# %%
import matplotlib.pyplot as plt
import neo
import quantities as pq
from elephant.spectral import welch_psd
from elephant.sta import spike_triggered_average

import neo_physio

path = neo_physio.sample_path("acq")

# %%
# Read the signals
# ----------------
# Neo holds a recording as a *Block*. Its *segment* has the signals and events that share a clock.
# ``"split-all"`` gives each channel a signal of its own.

block = neo.io.get_io(path).read_block(signal_group_mode="split-all")
segment = block.segments[0]
signals, markers = segment.analogsignals, segment.events[0]
for number, signal in enumerate(signals):
    print(
        f"{number}: {signal.name}, {signal.sampling_rate}, {signal.dimensionality}"
    )
print("labels:", sorted(set(markers.labels.tolist())))

# %%
# Choose from these lists, and not from ``mne-physio info``, which shows MNE's names. In Neo two
# channels can have the same name, so signals are chosen by their numbers. A marker without a text
# has the label ``""``.

noisy, responding, label = 0, 4, "Loud tone"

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
    ylabel=f"{signals[responding].name} ({average.dimensionality})",
)
plt.show()
