"""The method's mathematics. Arrays go in and arrays come out; nothing here knows of a database."""
