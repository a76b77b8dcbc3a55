"""The node that waits for Gazebo."""
