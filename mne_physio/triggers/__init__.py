"""Triggers: their levels, pulses and codes, and the trains that pulses form."""
