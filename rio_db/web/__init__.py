"""The web pages and the JSON routes, on top of the public API."""
