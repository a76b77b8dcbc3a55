"""What the fleet learns of how long things take."""
