"""The paper's experiments, and the book's own simulations, tables and widgets."""
