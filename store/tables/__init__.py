"""The schema, and how corpora, sentences, entries and rules become rows."""
