"""Tables of sites, demands, revenues and links.

A source (`delimited`, `workbook`, `frame`, `graph`) becomes a `Grid` of cells. `table` finds the header and the data
in it, `sites` and `pairs` give them meaning, and `problem` joins the tables.
"""
