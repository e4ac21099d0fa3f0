"""What a run is given, and what its jobs write."""
