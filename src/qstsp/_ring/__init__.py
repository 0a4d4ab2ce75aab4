"""The search for one ring: what the driver is given, and what is made of its findings."""
