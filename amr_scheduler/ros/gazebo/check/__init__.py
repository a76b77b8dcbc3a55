"""The node that judges a run by Gazebo's truth."""
