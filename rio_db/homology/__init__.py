"""Telling which sequences are related, and lining them up."""
