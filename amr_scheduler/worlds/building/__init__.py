"""What stands where on each floor."""
