"""The printable reports."""
