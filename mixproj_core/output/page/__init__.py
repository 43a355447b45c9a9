"""A result as one HTML page that needs no other file, to send to a co-author.

`skeleton` lays out every page. `groups` and `terms` give it what is their own.
"""
