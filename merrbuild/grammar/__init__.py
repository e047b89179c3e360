"""The grammar file, and the C around it."""
