"""XML, HTML, JSON, Python and treebanks as trees whose nodes have paths and values."""
