"""Tables of sites, demands, revenues and links.

A source (`delimited`, `workbook`, `frame`, `graph`) becomes a `Grid` of cells. `table` finds the header and the data
in it, `sites` and `pairs` read them, `links` and `meanings` say what pairs mean, and `problem` joins the tables.
What is wrong with cells is gathered in `faults`.
"""
