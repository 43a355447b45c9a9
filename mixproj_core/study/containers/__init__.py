"""Make a study of what a user passes in Python: arrays, frames and other containers."""
