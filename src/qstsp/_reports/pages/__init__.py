"""HTML: the reports, and a result in a notebook."""
