"""Simulated studies and rival tests, from which the chapters estimate power and level."""
