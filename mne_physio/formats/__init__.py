"""A short module for each vendor, and the table that chooses among them."""
