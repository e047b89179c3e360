"""Testing a finished spec: check, audit, coverage, and the trials of `%repair`."""
