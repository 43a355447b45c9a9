"""Warn where a study may have been misread or mislabelled, whatever it came from."""
