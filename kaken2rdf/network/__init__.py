"""A polite HTTP client, and the proxies and certificates by which it reaches a server."""
