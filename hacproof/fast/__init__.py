"""The floating-point core."""
