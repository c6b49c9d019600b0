import io
from dataclasses import replace

import pytest

from spejdb.engine.formats.inputs import find_inputs
from spejdb.engine.formats.reading import ReadOptions, read_documents
from spejdb.engine.formats.writing import write_documents
from spejdb.engine.tagset import load_tagset


@pytest.fixture(scope="session")
def load():
    """Read a file or folder whole."""

    def load(path, tagset="nkjp", **options):
        return [
            replace(document, sentences=list(document.sentences))
            for each in find_inputs([path])
            for document in read_documents(each, load_tagset(tagset), ReadOptions(**options))
        ]

    return load


@pytest.fixture
def read(tmp_path, load):
    """Read text or bytes as the content of a file."""

    def read(content, name="sample", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path, **options)

    return read


@pytest.fixture(scope="session")
def written():
    def written(documents, format, tagset="nkjp"):
        stream = io.BytesIO()
        write_documents(documents, format, load_tagset(tagset), stream)
        return stream.getvalue().decode()

    return written
