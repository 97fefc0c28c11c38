"""The tables of ``site.toml``, one module per kind of equipment."""
