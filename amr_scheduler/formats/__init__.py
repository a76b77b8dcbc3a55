"""Readers for site files, request files and benchmark instances."""
