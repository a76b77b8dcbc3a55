"""Plans, statuses and the audit trail, for other programs."""
