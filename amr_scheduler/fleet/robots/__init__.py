"""What is known of each robot, and whether it can work."""
