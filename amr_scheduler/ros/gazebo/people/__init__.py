"""The node that walks the people."""
