"""The colours of maps and charts. Blue against orange stays clear to the colour-blind."""

RING = "#1560a8"
WARNING = "#d4570a"
DETAIL = "#6d4a94"
INK = "#1c2530"
MUTED = "#66717d"
LINK = "#ccd3da"
GRID = "#e8ebef"
