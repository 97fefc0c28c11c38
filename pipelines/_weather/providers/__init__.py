"""Where weather comes from: station files and downloads."""
