"""Tables, figures and widgets for the chapters of the book. Internal: names may change."""
