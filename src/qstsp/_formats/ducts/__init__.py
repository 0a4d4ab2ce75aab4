"""Ducts, and where the sites enter them.

`lines` (with `drawn_twice`, `snapping` and `noding`), `table`, `graph` and `keys` each make a plan of one kind of
input. `entering` joins the sites to it, `reach` limits their spurs, `wider_snap` says what would take more sites in,
`areas` avoids the ducts in polygons, and `problem` runs it all. `contacts` finds where finished ducts come near each
other: `clearance` makes shared risks of that, and `near_passes` warns of it in an answer.
"""
