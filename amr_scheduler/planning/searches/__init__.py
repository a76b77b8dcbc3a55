"""I-TS, the default search and the baselines."""
