"""From a family's trees to supports, confidence and relations. Nothing here reaches the database."""
