"""Building records, and rejecting the rows that cannot count."""
