"""Safe use of the disk: atomic writes, the cache, locks and markers."""
