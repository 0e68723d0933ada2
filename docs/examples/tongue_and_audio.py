"""A tongue trajectory with its audio, on a synthetic AG100 study."""

import matplotlib.pyplot as plt

import mne_physio
import neo_physio

study = neo_physio.sample_path("ag100")
raw = mne_physio.read_raw_ag100(study, sweep=1, audio=True, sensor_names={1: "tip"}, preload=True)
raw.filter(None, 20, picks=["tip_x", "tip_y"])
x, y = raw.get_data(["tip_x", "tip_y"]) * 1e3
print(f"the tongue tip moves {y.max() - y.min():.0f} mm vertically")

figure, axes = plt.subplot_mosaic("ap;yp", figsize=(9, 4), layout="constrained")
axes["a"].plot(raw.times, raw.get_data("audio")[0], linewidth=0.4)
axes["a"].set(ylabel="Audio")
axes["y"].plot(raw.times, y)
axes["y"].set(xlabel="Time (s)", ylabel="Tip height (mm)")
axes["p"].plot(x, y)
axes["p"].set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
plt.show()
