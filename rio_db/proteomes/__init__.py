"""From users' files to stored proteomes."""
