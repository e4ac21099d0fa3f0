"""Alignments, profile HMMs and clans."""
