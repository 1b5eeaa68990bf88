"""Figures, drawn with Matplotlib. Import these modules only when an image is wanted."""
