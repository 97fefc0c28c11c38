"""Finding the header and giving each field its column."""
