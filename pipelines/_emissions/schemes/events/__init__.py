"""The lines of single events under every scheme: cleanings, roof landings and incidents."""
