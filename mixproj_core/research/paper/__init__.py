"""The experiments, published values and figures of Najman and Svarc, for the book."""
