-- The rows of one level table for one year, as they are cached.
FROM level_summary
