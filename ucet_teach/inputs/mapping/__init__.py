"""The user's word on how tables are to be read, which overrules every guess.

`stating` reads a mapping from a file or from Python, `entries` checks its rows, and `applying`
carries them out on a table. See docs/mapping.md.
"""
