"""What a comparison is given, and what its jobs write."""
