"""Problems, hierarchies and Ward's formulas. Imports nothing else of hacproof."""
