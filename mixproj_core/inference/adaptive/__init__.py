"""Our extension of the paper: a test that needs no choice of law, and says where curves differ."""
