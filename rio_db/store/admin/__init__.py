"""The server, the schema's versions, and dumps."""
