"""The scheduler's journal: writing it, resuming from it, and its audit trail."""
