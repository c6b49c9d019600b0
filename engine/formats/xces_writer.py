"""The former place of the XCES writer."""

from spejdb.engine.formats.annotated.xces_writer import *  # noqa: F403
