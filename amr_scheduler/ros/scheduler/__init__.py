"""The scheduler node."""
