"""A drive: along a lane, for as long as it makes progress."""
