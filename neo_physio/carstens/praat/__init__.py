"""Praat's TextGrids, which can label the sweeps of either articulograph."""
