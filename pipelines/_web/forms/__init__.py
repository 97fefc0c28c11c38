"""Forms that follow the settings model, and read what is typed into them."""
