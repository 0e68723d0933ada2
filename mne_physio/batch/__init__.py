"""Finding the inputs of a batch, and running its jobs."""
