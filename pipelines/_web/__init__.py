"""The operators' local web app."""
