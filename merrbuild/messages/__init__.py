"""All that decides what is said: the words for symbols, and the sentences made of them."""

EDITION = 5
"""Goes up whenever merrbuild's own wording changes, or the spellings that it finds. What an
earlier edition worded is still true, so `check` does not call it stale."""
