"""A simulated hospital: robots as Nav2 drives them, and elevators as Open-RMF simulates them."""
