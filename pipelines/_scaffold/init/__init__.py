"""The commented ``site.toml``, and the import of a tank table."""
