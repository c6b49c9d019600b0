"""The built-in pipeline `standard`. docs/tagger.md has the measurements behind its order."""

STANDARD = ("spell", "guess", "entities", "polish")
