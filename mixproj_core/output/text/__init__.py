"""Results in words: the summary, and the methods paragraph for a paper.

A summary is an answer and a table of facts. Those two and the methods paragraph each have a module
for groups and one for terms. `findings` words the contrasts of both.
"""
