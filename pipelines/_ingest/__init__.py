"""From a depot's files to clean records."""
