"""Many replications of a test: the runner, and the studies built on it."""
