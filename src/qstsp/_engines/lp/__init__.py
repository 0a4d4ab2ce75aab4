"""Branch and cut on the linear relaxation: the methods `classic` and `lp`."""
