"""
An fMRI session to BIDS
=======================

During a session, one recording holds the pulse and the breathing of all runs. The scanner sends
a brief voltage, a *trigger pulse*, for each volume. Here you cut the recording into its runs, and
put each beside its images in a BIDS dataset. This needs the extra ``fmri``.

**For your own file**, change ``path``, ``dataset``, ``subject``, ``trigger`` and ``rename``.
"""

# %%
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import mne_physio
import neo_physio

path = neo_physio.sample_path("fmri")
out = Path(tempfile.mkdtemp())
sample = neo_physio.sample_path("fmri").with_name("dataset")
dataset = shutil.copytree(sample, out / "dataset")
subject, trigger = "07", "TTL"
# This belt's name does not say what it measures.
rename = {"DA100C": "respiratory"}

# %%
# Look before you write
# ---------------------
# The pulses of one scan form a *train*. Each train is matched to a run by its number of pulses,
# their interval, and the times of the scans. The short train here was an aborted scan, and has
# no run. A longer one without a run would draw a warning.

rows = mne_physio.find_runs(path, trigger, dataset=dataset, subject=subject)
print(pd.DataFrame(rows)[["start", "pulses", "interval", "run", "zero"]])

# %%

mne_physio.plot(
    path,
    out / "session.png",
    trigger=trigger,
    dataset=dataset,
    subject=subject,
    overwrite=True,
)
plt.figure(figsize=(12, 7), layout="constrained")
plt.imshow(plt.imread(out / "session.png"))
plt.axis("off")
plt.show()

# %%
# Write the runs
# --------------
# ``padding`` keeps ten seconds before and after each run, which models of breathing need.

(result,) = mne_physio.convert(
    path,
    "bids",
    dataset,
    datatype="func",
    subject=subject,
    trigger=trigger,
    rename=rename,
    padding=10,
)
print(result.status, result.error, result.columns)
for output in result.outputs:
    print(output.name)

# %%
# If a run is not placed, its warning says what to pass. :doc:`../troubleshooting` lists the cases.
