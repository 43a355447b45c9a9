"""Tables, figures and widgets for the book. A name that a chapter imports is released."""
