"""The last stage: from a plan to one SQL statement.

In every fragment, `s` is the sentence or paragraph being searched and `e` is an entry. Positions
count from 0 and spans end exclusively, as in the engine.
"""
