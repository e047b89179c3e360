"""The LR automaton, and all that can be computed from it alone."""
