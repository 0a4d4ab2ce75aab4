"""The map and its pieces. Only `layers` knows what a ring is: the others see points, lines and labels."""
