"""Every version of every raw file, stored by hash."""
