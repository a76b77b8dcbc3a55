"""Simulated robots and elevators, and the ways in which they misbehave."""
