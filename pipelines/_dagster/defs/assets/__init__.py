"""The assets, one partition per site: a module and a step for each stage."""
