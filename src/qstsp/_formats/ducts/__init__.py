"""Ducts, and where the sites enter them.

`lines` (with `noding` and `snapping`), `table`, `graph` and `keys` each make a `Plan` of one kind of input. `entering`
joins the sites to it, `spurs` follows dead ends, `reach` and `wider_snap` say what would take more sites in, and
`problem` runs it all.
"""
