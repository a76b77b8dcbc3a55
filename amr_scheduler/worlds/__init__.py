"""A site as a Gazebo world and as Nav2 maps, both from the same walls."""
