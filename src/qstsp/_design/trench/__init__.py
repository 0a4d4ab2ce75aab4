"""Networks on ducts whose trenches are paid once: branch and cut on the trench, in place of branch and price."""
