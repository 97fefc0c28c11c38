"""Where files come from, and how they reach the archive."""
