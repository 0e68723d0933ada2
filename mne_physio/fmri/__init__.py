"""A BIDS dataset's scans, and which stretch of a recording belongs to each."""
