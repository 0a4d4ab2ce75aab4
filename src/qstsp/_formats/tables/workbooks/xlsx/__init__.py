"""The XLSX format, as far as it holds data.

The parts are parsed here, and openpyxl only interprets dates and addresses. Its own loader fails on faults in
what holds no data (defined names, styles, filters), and when it streams it withholds merged ranges, gives a formula
or its value but not both, and garbles escaped characters.
"""
