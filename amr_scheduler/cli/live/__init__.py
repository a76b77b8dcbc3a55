"""The commands of operators and staff. They work on a fleet that runs."""
