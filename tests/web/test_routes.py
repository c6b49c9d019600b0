"""The JSON routes say what the command line says, and the pages show it."""

import html
import json
import os
import re
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings, strategies as st
from sqlalchemy import make_url

from spejdb.store.lexicon import acquire, proposals
from spejdb.store.passes.changes import ChangedSentence, ChangeGroup, Diff
from spejdb.store.provenance.diffs import diff
from spejdb.store.server.database import connect
from spejdb.web.history import runs
from spejdb.web.searching import search
from tests.notation import sentence

QUERY = "[pos=adj] [pos=subst]"


@pytest.mark.parametrize(
    ("path", "arguments", "command"),
    [
        ("/api/hits", {"q": QUERY}, ["query", QUERY]),
        ("/api/hits", {"q": QUERY, "sort": "match", "offset": 1, "limit": 2, "context": 1},
         ["query", QUERY, "--sort=match", "--offset=1", "--limit=2", "--context=1"]),
        ("/api/frequencies", {"q": "[] group by pos"}, ["query", "[] group by pos"]),
        ("/api/frequencies", {"q": QUERY, "by": "base"}, ["query", f"{QUERY} group by base"]),
        ("/api/frequencies", {"q": "[] [] group by pos", "overlap": 1},
         ["query", "[] [] group by pos", "--overlap"]),
        ("/api/collocates", {"q": "[pos=adj]", "left": 0, "by": "orth", "sort": "mi"},
         ["collocates", "[pos=adj]", "--left=0", "--by=orth", "--sort=mi"]),
        ("/api/rules", {"only": "dead"}, ["rules", "--dead"]),
        ("/api/runs", {}, ["runs"]),
        ("/api/diff", {}, ["diff"]),
        ("/api/diff", {"before": 1, "after": 3}, ["diff", 1, 3]),
    ],
)  # fmt: skip
def test_json_is_that_of_the_command_line(web, cli, corpus, path, arguments, command):
    printed = json.loads(cli(command[0], corpus.name, *command[1:], "--json").stdout)
    if path == "/api/rules":
        del printed[0]["harmful_examples"]
    assert printed
    assert web.get(path, corpus=corpus.name, **arguments).json == printed


def test_corpora_are_listed(web, corpus):
    (listed,) = [each for each in web.get("/api/corpora").json if each["name"] == corpus.name]
    assert (listed["run"], listed["sentences"]) == (3, 11)
    assert corpus.name in web.get("/").text


def test_counts_belong_to_their_run(web, corpus):
    counts = [
        web.get("/api/count", corpus=corpus.name, q="[type=PG]", run=run).json["count"]
        for run in (3, 2, 3)
    ]
    assert counts == [1, 0, 1]


def test_the_sql_gives_a_row_for_each_hit(web, cli, corpus):
    sql = web.get("/api/sql", corpus=corpus.name, q=QUERY).json["sql"]
    hits = web.get("/api/hits", corpus=corpus.name, q=QUERY).json
    rows = json.loads(cli("sql", sql, "--json").stdout)
    assert [row["match"] for row in rows] == [hit["match"] for hit in hits] != []


def test_pages_of_a_concordance_hold_every_hit_once(web, corpus, monkeypatch):
    monkeypatch.setattr(search, "PAGE", 20)
    links, target = [], f"/search?corpus={corpus.name}&q=[]"
    while target:
        text = html.unescape(web.send("GET", target).text)
        links += re.findall(r'data-item href="([^"]+)"', text)
        target = next(iter(re.findall(r'rel="next" data-key="n" href="([^"]+)"', text)), None)
    count = web.get("/api/count", corpus=corpus.name, q="[]").json["count"]
    assert len(links) == len(set(links)) == count > 40


def test_an_abandoned_download_gives_its_connection_back(serve, database_url, make_corpus):
    long = make_corpus("Kot śpi w domu i je mysz. " * 3_000)
    with connect(database_url) as database:
        web = serve(database)
        with socket.create_connection(web.address) as caller:
            target = f"/search.csv?corpus={long.name}&q=[]&context=50"
            caller.sendall(f"GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            assert caller.recv(12) == b"HTTP/1.1 200"
            assert database.engine.pool.checkedout() == 1
        deadline = time.monotonic() + 60
        while database.engine.pool.checkedout():
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.parametrize("query", search._EXAMPLES)
def test_every_example_is_a_query(web, corpus, query):
    assert web.get("/search", corpus=corpus.name, q=query).status == 200


def test_a_wrong_query_is_answered_with_its_place(web, corpus):
    answer = web.get("/api/hits", corpus=corpus.name, q="[] [cse=loc]")
    assert (answer.status, answer.json["column"]) == (400, 5)
    assert "did you mean 'case'" in answer.json["error"]


def test_a_sentence_can_be_had_after_any_effect(web, corpus, first_sentence):
    def read(**arguments):
        return web.get("/api/sentence", corpus=corpus.name, id=first_sentence, **arguments).json

    final = read()
    assert [node.get("type") for node in final["tree"]] == ["NG", None, "PG", None]
    assert final["document"] == "text"
    assert read(effect=len(final["effects"])) == final
    assert read(effect=len(final["effects"]) - 1) == read(run=2) != final
    assert read(effect=0) == read(run=1)


def test_rules_are_sorted_and_filtered(web, corpus):
    def titles(**arguments):
        return [
            each["title"] for each in web.get("/api/rules", corpus=corpus.name, **arguments).json
        ]

    assert titles(sort="groups")[:2] == ["noun group", "preposition group"]
    assert titles(sort="title") == sorted(titles()) == titles(sort="title", reverse=1)[::-1]
    assert titles(only="harmful") == ["careless"]
    assert titles(find="ŻYRAFA") == ["never"]


def test_a_rule_has_examples_of_its_harm(web, corpus):
    rule = web.get("/api/rule", corpus=corpus.name, title="careless").json
    assert [each["text"] for each in rule["harmful_examples"]] == ["Mała mysz mieszka pod podłogą."]
    assert web.get("/api/rule", corpus=corpus.name, id=rule["rule_id"]).json == rule


def test_a_diff_shows_both_analyses_of_a_segment(serve, corpus, monkeypatch):
    before, after = sentence("frop frop/ign"), sentence("frop frop/subst:sg:nom:m3")
    group = ChangeGroup(
        None, 1, [], [ChangedSentence(1, "text", before, after, [], [])], reason="analysed again"
    )
    monkeypatch.setattr(runs, "diff", lambda *_, **__: Diff(2, 3, 1, [], [group]))
    monkeypatch.setattr(runs, "_WAIT_SECONDS", None)
    text = serve().get("/diff", corpus=corpus.name).text
    assert "Analysed again" in text
    assert re.findall("<code>(.*?)</code>", text) == ["ign", "subst:sg:nom:m3"]


def test_a_slow_diff_gives_a_page_that_reloads_itself(serve, corpus, monkeypatch):
    def held_diff(*arguments, **options):
        release.wait()
        return diff(*arguments, **options)

    web, release = serve(), threading.Event()
    monkeypatch.setattr(runs, "diff", held_diff)
    waiting = web.get("/diff", corpus=corpus.name)
    release.set()
    assert (waiting.status, waiting.headers["Refresh"]) == (202, "1")
    assert web.get("/api/diff", corpus=corpus.name).json["changed"] == 1
    assert "1 sentence changed" in web.get("/diff", corpus=corpus.name).text


@pytest.mark.parametrize(
    ("target", "status", "cause"),
    [
        ("/nowhere", 404, "no such page"),
        ("/rules/", 404, "no such page"),
        ("/static/app.py", 404, "no such file"),
        ("/static/a%00", 404, "no such file"),
        ("/rules?corpus=absent", 404, "no corpus"),
        ("/rules?corpus=a%00", 400, "NUL"),
        ("/rules?corpus=%FF", 404, "no corpus"),
        ("/rules?{}&run=9", 404, "no run 9"),
        ("/rules?{}&run=-1", 400, "whole number"),
        ("/rules?{}&run=%C2%B2", 400, "whole number"),
        ("/rules?{}&sort=text", 400, "one of"),
        ("/rule?{}", 400, "is missing"),
        ("/rule?{}&title=nver", 404, "did you mean"),
        ("/rule?{}&title=never&examples=201", 400, "from 0 to 200"),
        ("/sentence?{}", 400, "is missing"),
        ("/sentence?{}&id=7", 404, "no sentence 7"),
        ("/sentence?{}&id=9999999999999999999", 400, "whole number"),
        ("/diff?{}&after=1", 404, "no earlier run"),
        ("/diff?{}&examples=101", 400, "from 0 to 100"),
        ("/search?{}&q=%00", 400, "NUL"),
        ("/search?{}&q=[]&page=0", 400, "whole number"),
        ("/search?{}&q=[]&context=51", 400, "from 0 to 50"),
        ("/search.csv?{}&q=[]&run=9", 404, "no run 9"),
        ("/api/hits?{}&q=[]&limit=10001", 400, "10,000"),
        ("/try?{}&step=other.sr", 404, "no step"),
    ],
)
def test_a_bad_request_is_told_why(web, corpus, target, status, cause):
    answer = web.send("GET", target.format(f"corpus={corpus.name}"))
    assert answer.status == status
    assert cause in answer.text


def test_a_wrong_method_is_named(web):
    answer = web.send("DELETE", "/api/runs")
    assert (answer.status, answer.json["error"]) == (405, "this address does not take DELETE")


_NAMES = """run q view by page sort sample seed context tags limit offset id effect first last only
    find reverse title line examples before after rule step new
    meta overlap field left right where min against kept start self path
    mode spread rates size hits.sort of lemma near"""
_VALUES = st.sampled_from(["", "0", "1", "2", "-1", "9" * 9, "9" * 19, "[]", "sql", "\0", "dead"])


@pytest.mark.slow
@settings(max_examples=120)
@given(st.data(), st.dictionaries(st.sampled_from(_NAMES.split()), _VALUES | st.text(), max_size=3))
def test_no_arguments_cause_a_server_error(web, pages, data, extra):
    path, arguments = data.draw(st.sampled_from(pages))
    path = data.draw(st.sampled_from([path, "/api/hits" if path == "/search" else f"/api{path}"]))
    assert web.send("GET", f"{path}?{urlencode(arguments | extra)}").status < 500


@pytest.mark.slow
def test_twenty_clients_at_once_get_no_errors(serve, pages):
    web = serve()
    with ThreadPoolExecutor(20) as clients:
        answers = clients.map(lambda page: web.get(page[0], **page[1]), pages * 3)
    assert {answer.status for answer in answers} <= {200, 202}


def test_a_decision_is_stored_and_taken_back(web, corpus):
    first = acquire(corpus)[0]
    key = {"lemma": first.lemma, "inflection_class": first.inflection_class}
    assert web.post("/api/lexicon", corpus=corpus.name, accepted=True, **key).status == 200
    listed = web.get("/api/lexicon", corpus=corpus.name, only="accepted").json
    assert [each["lemma"] for each in listed] == [first.lemma]
    assert web.post("/api/lexicon", corpus=corpus.name, **key).status == 400
    assert web.post("/api/lexicon", corpus=corpus.name, accepted=None, **key).status == 200
    assert proposals(corpus, accepted=True) == []


def test_a_role_that_only_reads_can_do_all_but_decide(serve, database_url, corpus, pages):
    url = make_url(database_url)
    administrator = url if os.environ.get("SPEJDB_TEST_URL") else url.set(username="postgres")
    url = administrator.update_query_dict({"options": "-c role=pg_read_all_data"})
    first = acquire(corpus)[0]
    with connect(url.render_as_string(False)) as database:
        web = serve(database)
        assert web.get("/api/diff", corpus=corpus.name, before=3, after=1).status == 200
        assert {web.get(path, **arguments).status for path, arguments in pages} <= {200, 202}
        text = 'Rule "verb" Match: [orth~śpi]; Eval: group(VG, 1, 1);'
        assert web.post("/api/try", corpus=corpus.name, text=text).json["changed"] == 1
        key = {"lemma": first.lemma, "inflection_class": first.inflection_class}
        refused = web.post("/api/lexicon", corpus=corpus.name, accepted=True, **key)
    assert refused.status == 403
    assert "needs a role that may write" in refused.json["error"]
