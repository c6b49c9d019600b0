"""JOSKIPI, the constraint language of the TaKIPI tagger."""
