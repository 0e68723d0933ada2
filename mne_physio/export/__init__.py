"""Conversion to other formats, and plots."""
