"""The table of messages: its model, how it is built, and its C."""
