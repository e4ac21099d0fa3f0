"""From users' files to stored proteomes, and to runs of them."""
