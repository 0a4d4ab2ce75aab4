"""Files: every reader, among which `read.py` chooses, and the one safe way to write."""
