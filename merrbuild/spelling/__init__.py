"""The one place where merrbuild learns how tokens are written. `learning` is the way in.

Guesses come from the source (`lexicon`) and from examples (`aligning`). The real lexer confirms
them (`studying`, `proving`), and all that words a message reads the result from `Spellings`.
"""
