"""What every page needs: the request, its wording and the shared state."""
