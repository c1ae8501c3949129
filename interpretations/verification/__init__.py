"""Questions about all outputs of a function: whether they have a property, and whether another has the same."""
