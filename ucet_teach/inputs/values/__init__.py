"""Step 3: from columns of cells to values in MW, hours, $ and tonnes, and so to a case."""
