"""Each request's life, and which robot has, or may have, its item."""
