"""A fleet in Gazebo Harmonic, with Nav2 on each robot."""
