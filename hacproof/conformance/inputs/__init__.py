"""What a target is given: generated families, graphs, Hypothesis strategies and fixed vectors."""
