"""Measurements of the live fleet. See docs/simulation.md."""
