"""The drawings that the dashboard and the reports share."""
