"""Judge one result: its structure, merges, heights and labels."""
