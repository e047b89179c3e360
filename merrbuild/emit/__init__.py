"""The table and the run-time, as C."""
