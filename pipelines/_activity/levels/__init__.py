"""From gauge readings to each tank's stock, rises and falls."""
