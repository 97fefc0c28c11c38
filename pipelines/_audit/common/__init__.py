"""Reading a published year."""
