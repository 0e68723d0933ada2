"""The AG100, whose study is a set of files."""
