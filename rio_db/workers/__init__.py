"""Running the queued jobs, here or on a cluster."""
