"""The feed node."""
