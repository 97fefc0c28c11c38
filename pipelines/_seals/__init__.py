"""The bundle format, and comparing a draft with a sealed year."""
