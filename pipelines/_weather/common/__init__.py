"""Daily readings, and which of them a site needs."""
