"""The SQL that defines the database, for people to read and for the store to apply."""
