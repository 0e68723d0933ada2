"""The tables that people edit: their cells, whose row it is, runs and names."""
