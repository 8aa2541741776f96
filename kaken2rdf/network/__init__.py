"""HTTP, with manners, and the way to a server."""
