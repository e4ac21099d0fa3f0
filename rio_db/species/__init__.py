"""The species tree, and finding or placing a species in it."""
