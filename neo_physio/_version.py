"""The version of the distribution, which the build reads from here."""

__version__ = "0.6.0"
