"""The permutation engine behind every test. Internal: its names may change."""
