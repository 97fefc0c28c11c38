"""The French scheme: the orders of 2010 (storage), 2011 (loading) and 2008 (GEREP)."""
