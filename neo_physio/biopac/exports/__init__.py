"""The text and MATLAB files that AcqKnowledge and Student Lab export."""
