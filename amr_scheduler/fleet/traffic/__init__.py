"""Which ways are open, and whose turn it is at elevators, spots and bays."""
