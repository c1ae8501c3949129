"""Only for the pickles of release 0.1.0. Documents are read in `msoc.documents`."""
