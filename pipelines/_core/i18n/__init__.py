"""Translated messages, and local number and date formats."""
