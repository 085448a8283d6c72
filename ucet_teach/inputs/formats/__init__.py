"""Other tools' formats, whose columns are fixed, so that nothing is guessed or mapped."""
