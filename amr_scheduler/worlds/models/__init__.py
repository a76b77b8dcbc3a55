"""Gazebo's models, and the world that holds them."""
