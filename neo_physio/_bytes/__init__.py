"""Bytes in files: bounded reads, streams, inflating, threads and binary layouts."""
