"""What people see of a result: the summary, the map, the tables and the report."""
