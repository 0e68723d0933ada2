"""The AG500 and AG501: their position files, text exports and sound."""
