"""Spejd grammars: cascades of rules that disambiguate and build words and groups at once."""
