"""The files that are written for a new user."""
