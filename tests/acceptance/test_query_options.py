"""Each option of `query` is obeyed or refused, with any other, as a plain count shows."""

import csv
import io
import json
from collections import Counter
from itertools import combinations, product

import pytest
from click.testing import CliRunner

from spejdb.cli.main import spejdb as command
from spejdb.engine.model.origin import Origin
from spejdb.engine.model.sentence import Document, Sentence
from tests.notation import segment

TEXTS = {"A": "a a a b . b a c . / a b a a", "B": "b b c . a a", "C": "c c"}
"""Each author's paragraphs, and their sentences."""
PATTERN = '"a|b" "a|b"'
OPTIONS = {
    "count": [],
    "rate": [],
    "spread": [],
    "overlap": [],
    "limit": [2],
    "offset": [1],
    "context": ["p"],
    "lemmas": [],
    "tags": [],
    "field": ["author"],
    "sort": ["match"],
    "sample": [3],
    "seed": [5],
    "run": [1],
    "json": [],
    "sql": [],
}
OF_HITS = {"context", "lemmas", "tags", "field", "sort", "sample", "seed"}
GROUPINGS = {
    "": None,
    "group by orth, meta.author min 0": (["orth", "meta.author"], 0, None),
    "group by orth min 2 count 1": (["orth"], 2, 1),
}


def paragraphs(text):
    return [[each.split() for each in own.split(".") if each.strip()] for own in text.split("/")]


@pytest.fixture(scope="module")
def corpus(make_corpus):
    def sentences(text):
        for n, paragraph in enumerate(paragraphs(text), 1):
            for words in paragraph:
                yield Sentence([segment(f"{w} {w.upper()}/interj") for w in words], Origin(n))

    return make_corpus([Document(a, sentences(text), {"author": a}) for a, text in TEXTS.items()])


def plain_hits(overlap):
    for author, text in TEXTS.items():
        words = [word for own in paragraphs(text) for each in own for word in each]
        start = 0
        for paragraph in paragraphs(text):
            edges = start, start + sum(map(len, paragraph))
            for sentence in paragraph:
                at, end = start, start + len(sentence)
                while at < end - 1:
                    found = "c" not in words[at : at + 2]
                    if found:
                        yield author, words, at, {"s": (start, end), "p": edges}
                    at += 2 if found and not overlap else 1
                start = end


def hit_rows(chosen, context):
    for author, words, at, units in plain_hits("overlap" in chosen):
        first, last = units.get(context, (max(at - 5, 0), at + 7))
        parts = map(" ".join, (words[first:at], words[at : at + 2], words[at + 2 : last]))
        row = dict(zip(("left", "match", "right"), parts, strict=True))
        more = {"lemmas": row["match"].upper(), "tags": "interj interj", "field": author}
        if "json" not in chosen:
            row |= {name.replace("field", "author"): more[name] for name in chosen & set(more)}
        yield row


def counted_rows(chosen, keys, minimum):
    hits = [(" ".join(w[at : at + 2]), a) for a, w, at, _ in plain_hits("overlap" in chosen)]
    counts = Counter(hit[: len(keys)] for hit in hits)
    values = [{orth for orth, _ in hits}, TEXTS][: len(keys)]
    for own in sorted(product(*values), key=lambda own: (-counts[own], own)):
        row = {**dict(zip(keys, own, strict=True)), "count": counts[own]}
        size = sum(sum(map(str.isalpha, TEXTS[author])) for author in own[1:] or TEXTS)
        if chosen & {"rate", "spread"} or own[1:]:
            row |= {"segments": size, "per_million": counts[own] * 1e6 / size}
        if "spread" in chosen:
            row["documents"] = len({hit[1] for hit in hits if hit[: len(keys)] == own})
        if counts[own] >= minimum:
            yield row


def makes_sense(chosen, grouping):
    is_total = bool(chosen & {"count", "rate", "spread"}) and not grouping
    clashes = [
        (grouping or is_total) and chosen & OF_HITS,
        is_total and chosen & {"limit", "offset", "sql"},
        "count" in chosen and (grouping or "spread" in chosen),
        "seed" in chosen and "sample" not in chosen,
        "sql" in chosen and chosen & {"json", "context", "lemmas", "tags", "field"},
    ]
    return not any(clashes)


def expected_rows(chosen, grouping):
    if grouping:
        keys, minimum, most = grouping
        return list(counted_rows(chosen, keys, minimum))[:most]
    if chosen & {"count", "rate", "spread"}:
        return list(counted_rows(chosen, [], 0))
    rows = list(hit_rows(chosen, "p" if "context" in chosen else None))
    return sorted(rows, key=lambda row: row["match"]) if "sort" in chosen else rows


def printed_rows(corpus, chosen, output):
    if "sql" in chosen:
        with corpus.database.reading() as connection:
            return list(map(dict, connection.exec_driver_sql(output).mappings()))
    if "json" not in chosen:
        return list(csv.DictReader(io.StringIO(output), delimiter="\t"))
    found = json.loads(output)
    return (
        [{"count": found}]
        if isinstance(found, int)
        else found
        if isinstance(found, list)
        else [found]
    )


@pytest.mark.slow
@pytest.mark.parametrize("clause", GROUPINGS)
def test_every_pair_of_options(corpus, database_url, clause):
    grouping = GROUPINGS[clause]
    for chosen in map(set, combinations(OPTIONS, 2)):
        if grouping and chosen & OF_HITS and "overlap" not in chosen:
            continue  # `group by` refuses these alone, so one partner is enough.
        flags = [str(each) for name in chosen for each in (f"--{name}", *OPTIONS[name])]
        flags += [] if chosen & {"json", "sql"} else ["--format", "tsv"]
        arguments = ["query", corpus.name, f"{PATTERN} {clause}", *flags]
        result = CliRunner().invoke(command, arguments, env={"SPEJDB_DB": database_url})
        assert result.exit_code == (0 if makes_sense(chosen, grouping) else 2), arguments
        if result.exit_code:
            assert " go" in result.stderr and not result.stdout
            continue
        found, expected = (
            printed_rows(corpus, chosen, result.stdout),
            expected_rows(chosen, grouping),
        )
        names = ["match"] if "sql" in chosen and not grouping else list(expected[0])
        found, expected = (
            [[str(row[n]) for n in names] for row in own] for own in (found, expected)
        )
        page = slice(int("offset" in chosen), None), slice(2 if "limit" in chosen else None)
        if "sample" in chosen:
            assert len(found) == len(range(3)[page[0]][page[1]]), arguments
            assert all(row in expected for row in found), arguments
            assert "sort" not in chosen or found == [row for row in expected if row in found]
        else:
            assert found == expected[page[0]][page[1]], arguments


@pytest.mark.parametrize("context", ["s", "p"])
def test_a_whole_sentence_or_paragraph_in_every_format(corpus, cli, context):
    expected = [" ".join(row.values()).split() for row in hit_rows(set(), context)]
    asked = "query", corpus.name, PATTERN, "--context", context
    assert [line.split()[1:] for line in cli(*asked).stdout.splitlines()] == expected
    tables = [
        json.loads(cli(*asked, "--json").stdout),
        csv.DictReader(io.StringIO(cli(*asked, "--format", "csv").stdout)),
    ]
    for rows in tables:
        assert ["{left} {match} {right}".format(**row).split() for row in rows] == expected


def test_a_hit_over_two_sentences_has_both_as_its_context(corpus):
    [hit] = corpus.query("b </s> <s> b within p").hits(context="s")
    assert (len(hit.left), len(hit.right)) == (3, 2)


def test_settings_repeat_a_result(corpus, cli, tmp_path):
    file = tmp_path / "settings.json"
    drawn = cli("query", corpus.name, "a", "--sample", 3, "--json", "--settings", file)
    saved = json.loads(file.read_text(encoding="utf-8"))
    assert (saved["corpus"], saved["run"], saved["seed"], saved["context"]) == (
        corpus.name,
        1,
        0,
        5,
    )
    again = corpus.query(saved["query"], run=saved["run"]).hits(
        sample=saved["sample"], seed=saved["seed"]
    )
    assert [hit.sentence_id for hit in again] == [
        row["sentence_id"] for row in json.loads(drawn.stdout)
    ]
    cli("collocates", corpus.name, "a", "--settings", file)
    saved = json.loads(file.read_text(encoding="utf-8"))
    assert (saved["left"], saved["sort"], saved["minimum"]) == (3, "logdice", 1)


def test_logdice_never_passes_14(corpus):
    for node in ("a", "c", "b meta author=B"):
        assert 13 < max(row[3] for row in corpus.collocates(node, left=5, right=5)) <= 14
