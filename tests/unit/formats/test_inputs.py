import gzip

import pytest

from spejdb.engine.errors import InputError
from spejdb.engine.formats.inputs import find_inputs, fingerprint


def make(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)


def names(*paths):
    return [each.name for each in find_inputs(paths)]


def test_a_folder_gives_each_document_once(tmp_path):
    make(tmp_path, "c2/morph.xml", "a3/morph.xml", "a3/header.xml", "a3/text.xml", "b.txt.gz")
    make(tmp_path, "n/ann_morphosyntax.xml.gz", "n/ann_words.xml", "n/text.xml")
    make(tmp_path, ".git/a.txt", "._b.txt", "picture.png", "NKJP_header.xml")
    assert names(tmp_path) == ["b", "a3", "c2", "n"]


def test_a_file_is_the_same_input_directly_and_through_its_folder(tmp_path, monkeypatch):
    make(tmp_path, "a3/morph.xml", "a3/header.xml")
    assert find_inputs([tmp_path]) == find_inputs(sorted((tmp_path / "a3").iterdir()))
    monkeypatch.chdir(tmp_path / "a3")
    assert names("morph.xml", ".") == ["a3"]


def test_names_grow_until_they_differ(tmp_path):
    make(tmp_path, "x/a.txt", "y/a.txt", "y/b.txt", "y/b.xml", "y/c/morph.xml", "y/c.txt")
    assert names(tmp_path) == ["x/a", "y/a", "b.txt", "b.xml", "c.txt", "morph.xml"]


def test_nothing_to_read(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        find_inputs([tmp_path / "absent"])
    with pytest.raises(InputError, match="holds no file"):
        find_inputs([tmp_path])


def test_a_link_that_loops_is_followed_once(tmp_path):
    make(tmp_path, "a/b.txt")
    (tmp_path / "a" / "again").symlink_to(tmp_path)
    assert names(tmp_path) == ["b"]


def test_the_fingerprint_covers_companions_but_not_compression(tmp_path):
    make(tmp_path, "morph.xml", "header.xml")
    [found] = find_inputs([tmp_path])
    before = fingerprint(found)
    found.path.write_bytes(gzip.compress(b"morph.xml"))
    assert fingerprint(found) == before
    (tmp_path / "header.xml").write_text("changed")
    assert fingerprint(found) != before


def test_damaged_gzip(read):
    with pytest.raises(InputError, match="damaged gzip"):
        read(gzip.compress(b"Ala ma kota.")[:-6])
