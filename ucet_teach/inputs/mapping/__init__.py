"""The user's word on how tables are to be read, which overrules every guess.

`stating` reads a mapping from a file or from Python, and `entries` checks its rows.
`tables/mapped.py` carries them out. See docs/mapping.md.
"""
