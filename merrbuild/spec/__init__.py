"""The spec: wrong programs, each with its message."""
