"""Which train of pulses is which scan."""
