"""The checks behind ``complete``: the logs are covered, counted once and physically possible."""
