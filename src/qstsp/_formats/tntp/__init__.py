"""The TNTP files of traffic research. Each becomes a plain table, so that they mix with any other tables."""
