"""A spectrum and an event-triggered average with Elephant, on a synthetic recording."""

import matplotlib.pyplot as plt
import neo
import quantities as pq
from elephant.spectral import welch_psd
from elephant.sta import spike_triggered_average

import neo_physio

segment = neo.io.get_io(neo_physio.sample_path("acq")).read_segment(signal_group_mode="split-all")
signals = {signal.name: signal for signal in segment.analogsignals}

frequencies, (power,) = welch_psd(signals["ECG - ECG100C"], frequency_resolution=0.5 * pq.Hz)
high = frequencies > 40 * pq.Hz
print(f"mains hum at {float(frequencies[high][power[high].argmax()]):g} Hz")

(markers,) = segment.events
tones = markers.times[markers.array_annotations["type_codes"] == "stim"]
triggers = neo.SpikeTrain(tones, t_stop=segment.t_stop)
average = spike_triggered_average(signals["EDA - GSR100C"], triggers, (-1 * pq.s, 8 * pq.s))
print(f"skin conductance peaks {float(average.times[average.argmax()]):.0f} s after a tone")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.semilogy(frequencies, power)
left.set(xlabel="Frequency (Hz)", ylabel="ECG power (mV²/Hz)")
right.plot(average.times, average.magnitude)
right.set(xlabel="Time from tone (s)", ylabel="Skin conductance (µS)")
plt.show()
