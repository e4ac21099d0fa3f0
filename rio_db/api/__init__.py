"""The classes and functions that `rio_db` exports."""
