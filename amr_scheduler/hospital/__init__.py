"""The site, delivery requests and the ways between places."""
