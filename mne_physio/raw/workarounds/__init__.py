"""What a mended MNE would make needless. ``tests/upstream`` shows each fault with MNE alone."""
