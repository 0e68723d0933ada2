"""Any RawIO as channels and events on one clock. Knows neither MNE nor a vendor."""
