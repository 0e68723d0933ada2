"""The one MNE Raw. What works round MNE's faults is in ``workarounds``."""
