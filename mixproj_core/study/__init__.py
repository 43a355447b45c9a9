"""A `Study`: its variables, its preparation and its checks, whatever it came from."""
