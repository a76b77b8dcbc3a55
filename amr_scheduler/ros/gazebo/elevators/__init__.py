"""The node that works the cabins and doors."""
