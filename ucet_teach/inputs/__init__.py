"""Cases from outside: files, DataFrames and the built-in library.

`library.load` picks one of the `sources`, whose tables pass through `sheets`, `tables` and
`values` in turn. Each step looks things up in the `vocabulary`, and writes what it did in the
`findings`, which `report` shows. Other tools' `formats` have readers of their own.
"""
