"""The tests, and the regions, bands and kinds of difference that follow them."""
