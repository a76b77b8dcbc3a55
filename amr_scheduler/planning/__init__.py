"""The problem, its cost model and the searches."""
