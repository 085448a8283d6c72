"""Step 1: from the bytes of a CSV file or a workbook to rows of cells."""
