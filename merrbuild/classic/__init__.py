"""The original Merr's way of working, for projects that already use it."""
