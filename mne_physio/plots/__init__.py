"""Pictures of a recording: a module for each kind."""
