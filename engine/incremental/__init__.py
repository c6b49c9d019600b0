"""From one pipeline to another: compare their rules, replay what holds, say what differs."""

from spejdb.engine.runtime.moved import former_names

globals()["__getattr__"] = former_names(__name__)
