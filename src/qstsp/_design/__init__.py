"""The search for a network of rings: branch and price under the one driver, and then the backbone."""
