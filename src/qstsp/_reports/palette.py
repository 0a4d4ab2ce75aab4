"""The colours of maps and charts. Blue against orange stays clear to the colour-blind."""

RING = "#1560a8"
BACKBONE = "#14181d"
WARNING = "#d4570a"
SPUR = "#e08600"
DETAIL = "#6d4a94"
INK = "#1c2530"
MUTED = "#66717d"
LINK = "#ccd3da"
DUCT_ON_IMAGERY = "#9aa5b1"  # shows on aerial photographs and on white alike
GRID = "#e8ebef"
