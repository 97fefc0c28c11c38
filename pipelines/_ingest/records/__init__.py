"""Merging files: duplicates, conflicts, exclusions and withdrawn rows."""
