"""AliveCor (Kardia) ATC files."""
