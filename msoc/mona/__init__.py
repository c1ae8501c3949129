"""MONA programs, translated into our formulas. `reader.read_mona` reads one and `decision.decide` decides it."""
