"""Linguistics without a database: tagsets, sentences, formats and steps.

The names in `__all__` are the public API: see docs/python.md.
"""

from typing import TYPE_CHECKING

from spejdb.engine.lazy_exports import lazy_exports

__all__ = [
    "Add",
    "Analyser",
    "Constraint",
    "Delete",
    "Document",
    "Group",
    "InputError",
    "Interpretation",
    "LimitError",
    "MakeGroup",
    "MakeWord",
    "Pipeline",
    "ReadOptions",
    "Rule",
    "Segment",
    "Sentence",
    "Settings",
    "SpejdbError",
    "Tagset",
    "Token",
    "analysis_graph",
    "check",
    "detect_tagset",
    "find_inputs",
    "generate_forms",
    "load_description",
    "load_pipeline",
    "load_tagset",
    "read_documents",
    "write_documents",
]

if TYPE_CHECKING:
    from spejdb.engine.errors import InputError, LimitError, SpejdbError
    from spejdb.engine.formats.inputs import find_inputs
    from spejdb.engine.formats.reading import ReadOptions, detect_tagset, read_documents
    from spejdb.engine.formats.writing import write_documents
    from spejdb.engine.joskipi.constraint import Constraint
    from spejdb.engine.lexicon.description_xml import load_description
    from spejdb.engine.pipeline import Pipeline, load_pipeline
    from spejdb.engine.rule import Rule
    from spejdb.engine.sentence import (
        Add,
        Delete,
        Document,
        Group,
        Interpretation,
        MakeGroup,
        MakeWord,
        Segment,
        Sentence,
        Token,
    )
    from spejdb.engine.step import Settings
    from spejdb.engine.steps.checking import check
    from spejdb.engine.tagset import Tagset, load_tagset
    from spejdb.engine.text.analyser import Analyser
    from spejdb.engine.text.lookup import analysis_graph, generate_forms
else:
    __getattr__ = lazy_exports(__name__, __file__)
