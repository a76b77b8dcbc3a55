"""What models are made of: SDF elements, meshes, colours and letters."""
