"""Open-RMF's buildings."""
