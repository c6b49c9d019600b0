"""What can go wrong between spejdb and its database."""

from spejdb.engine.errors import SpejdbError


class StoreError(SpejdbError):
    """The database cannot be reached, refuses the work, or is of another release."""


class NotFoundError(SpejdbError):
    """There is no such corpus, document, run, rule or sentence."""


class BusyError(StoreError):
    """Another command is changing the corpus."""
