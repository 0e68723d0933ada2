"""The formats that Neo's own readers open."""
