"""The history of a comparison's genes: its species tree, its clades' groups, and the events. No database."""
