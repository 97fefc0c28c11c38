"""Derives each year's activity from the records: flows, run hours, openings, cleanings."""
