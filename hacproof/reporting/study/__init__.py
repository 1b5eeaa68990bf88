"""The figures, tables and text of `hacproof simulate`."""
