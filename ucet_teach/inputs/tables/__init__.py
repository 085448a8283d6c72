"""Step 2: from rows of cells to columns, each taken for a field in a unit, or ignored."""
