"""The planning cycle, and the way from an assignment to task sequences."""
