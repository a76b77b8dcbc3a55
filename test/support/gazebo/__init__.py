"""Real Gazebo for tests, with stand-ins for its bridge and for Nav2."""
