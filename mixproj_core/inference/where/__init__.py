"""Where two groups differ, which way and by how much."""
