"""The node that works the doors in corridors."""
