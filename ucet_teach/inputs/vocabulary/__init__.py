"""What the reader knows: units of measure, fields and their headings, and a user's mapping."""
