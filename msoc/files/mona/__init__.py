"""Only for the pickles of release 0.1.0. MONA programs are read in `msoc.mona`."""
