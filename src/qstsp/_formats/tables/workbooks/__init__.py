"""Tables in Excel workbooks, and which sheet holds which."""
