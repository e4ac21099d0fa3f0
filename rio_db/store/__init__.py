"""The database: its server, its schema, its queue and every query. No other Python holds SQL."""
