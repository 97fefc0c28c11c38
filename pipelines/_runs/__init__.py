"""One site's run from settings to published reports, without Dagster."""
