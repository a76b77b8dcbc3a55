"""The commands that make a site file of a building, and a world of a site."""
