"""The colours of maps and charts. Blue against orange stays clear to the colour-blind."""

RING = "#1560a8"
BACKBONE = "#14181d"
WARNING = "#d4570a"
SPUR = "#e08600"
NEW_TRENCH = "#f7d58f"
EXISTING_DUCT = "#a9dcc4"
AVOIDED = "#d98a8a"
DETAIL = "#6d4a94"
INK = "#1c2530"
MUTED = "#66717d"
LINK = "#ccd3da"
DUCT_ON_IMAGERY = "#9aa5b1"  # shows on aerial photographs and on white alike
HUB_ON_IMAGERY = "#ffd400"
GRID = "#e8ebef"

# For the rings of a network. None is near the orange of spurs and faults, or the backbone's black.
RINGS = (RING, "#c8283c", "#1e8c45", "#8e44c4", "#00a2b8", "#8a5a2b", "#e0569f", "#8f9a00", "#6f8cf0", "#00665e")
