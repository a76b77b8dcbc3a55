"""Who is calling: the users file, and what proves a user's name."""
