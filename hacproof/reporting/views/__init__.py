"""One module per format. Each renders the blocks of `reporting.document`, and keeps every ``str`` as text."""
