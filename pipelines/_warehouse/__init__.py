"""The declaration and lineage tables, and writing ``warehouse.duckdb``."""
