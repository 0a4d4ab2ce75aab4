"""The pieces of a map. Only `layers` knows what a ring is: the others see points, lines and labels."""
