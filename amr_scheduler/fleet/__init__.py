"""Live state, the planning cycle and task sequences. It is handed the time, and does no I/O."""
