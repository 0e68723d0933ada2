"""What is in a recording, as plain data: dicts, lists and pandas frames."""
