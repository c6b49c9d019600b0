"""The runs that change a corpus: import, annotate, analyse, revert and remove."""
