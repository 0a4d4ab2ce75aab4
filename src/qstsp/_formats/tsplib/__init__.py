"""TSPLIB files (Reinelt, 1991), and the orienteering files of OPLib that extend them."""
