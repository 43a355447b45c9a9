"""The one road from units to a result: set up, test, locate, and follow up the pairs or terms."""
