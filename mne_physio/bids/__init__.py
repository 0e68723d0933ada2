"""A BIDS dataset as it stands: its names, images and scans."""
