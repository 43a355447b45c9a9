"""The public functions. They check their options, and hand the work to the layers below."""
