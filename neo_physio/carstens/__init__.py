"""Carstens articulographs: the AG100, and the AG500 and AG501."""
