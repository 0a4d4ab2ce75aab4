"""Files of points, lines and polygons.

A reader (`geojson`, `kml`, `gdal`, `geometries`) offers a file's layers, and `choice` takes the one that is meant. A
`Layer` keeps its coordinates as the file has them. `systems` says which `Space` they are in, and that measures them.
"""
