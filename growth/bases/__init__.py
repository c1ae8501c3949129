"""The base of an exponential growth, and the exact maximum for each size.

A tree has a *vector*: its value in each state. A letter maps the vectors of its children to that of their parent,
linearly in each and with no negative coefficient. So a vector that lies below a convex combination of others can never
do better than all of them, in any context. Rote uses this for minimal dominating sets (2019), and Rosenfeld for other
families of sets in trees (arXiv 2004.06508).

Only `search` and `bounds` may be imported without NumPy and HiGHS.
"""
