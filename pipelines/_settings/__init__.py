"""Reading and checking ``site.toml``."""
