"""BIOPAC AcqKnowledge and Student Lab files."""
