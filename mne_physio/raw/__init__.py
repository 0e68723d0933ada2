"""The one MNE Raw, and every use of MNE's private names."""
