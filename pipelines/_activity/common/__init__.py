"""Equipment periods, citing log rows, and empty logs."""
