"""Internal to msoc: MSO set interpretations, and the reparameterization of queries.

Sections 3 and 4 of Gallot, Lhote and Nguyễn, "The structure of polynomial growth for tree automata/transducers and MSO
set queries". The modules here define an interpretation, run it, and ask about its shape and its growth. The subpackages
make new ones, each from those before it: simplification, reparameterization, minimization, translation and composition.
`machines` has the transducers that are translated, and `verification` has postconditions and equivalence.
"""
