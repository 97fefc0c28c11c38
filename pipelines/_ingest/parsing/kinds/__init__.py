"""Telling the rows that count from cancelled ones, totals, stock and other messages."""
