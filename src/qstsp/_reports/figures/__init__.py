"""The charts, and what every figure needs to become an image."""
