"""All input: problem files, TSPLIB and OPLib, SNDlib, tables and graphs. `read.py` chooses the reader."""
