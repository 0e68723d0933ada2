"""Text in files: decoding it, its units, and tables of numbers."""
