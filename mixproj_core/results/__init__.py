"""What a test returns, and how it is printed and stored."""
