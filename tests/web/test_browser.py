"""The workbench in Chromium, as a linguist uses it."""

import re
from itertools import combinations

import pytest
from playwright.sync_api import expect

from spejdb.store import (
    annotate,
    get_corpus,
    import_files,
    list_corrections,
    list_rules,
    list_runs,
)
from spejdb.store.lexicon import acquire, decide, proposals
from spejdb.web.access import AccessPolicy
from tests import corrected_corpus
from tests.samples import write
from tests.web.browsing import PHONE, click_to_leave, overflow, press_to_leave

MARKUP = "<script>alert('x')</script><u id=injected>"


@pytest.mark.slow
def test_an_arc_or_a_name_tells_its_rule(page, web, linked):
    [hit] = linked.query("[orth=dom]")
    page.goto(web.url("/sentence", corpus=linked.name, id=hit.sentence_id))
    answer = page.locator(".makers p:visible")
    page.locator(".span-bar", has_text="persName").click()
    expect(answer).to_have_text("ne persName Jan <i>Nowak made by person")
    page.locator(".arc text", has_text="obj").click()
    expect(answer).to_have_text("obj kupił → dom made by object")

    page.keyboard.press("Escape")
    page.keyboard.press("Shift+Tab")
    expect(answer).to_contain_text("flat Jan → <i>Nowak")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    press_to_leave(page, "Enter")
    expect(page.locator("h1")).to_contain_text("person")

    page.go_back()
    page.get_by_label("Effects applied").fill("0")
    page.locator(".arc text", has_text="nsubj").click()
    expect(answer).to_have_text("nsubj kupił → Jan came with the source")


def test_the_arcs_of_a_long_sentence_wrap_and_no_texts_collide(page, web, linked):
    [hit] = linked.query("[orth=słowo20]")
    page.goto(web.url("/sentence", corpus=linked.name, id=hit.sentence_id, run=1))
    expect(page.locator(".arc")).to_have_count(40)
    assert page.evaluate("document.querySelector('.canvas').scrollWidth <= innerWidth")
    boxes = page.locator("#arcs text").evaluate_all(
        "texts => texts.map(text => text.getBoundingClientRect().toJSON())"
    )
    assert not any(
        min(a["right"], b["right"]) > max(a["left"], b["left"])
        and min(a["bottom"], b["bottom"]) > max(a["top"], b["top"]) + 1
        for a, b in combinations(boxes, 2)
    )
    page.set_viewport_size(PHONE)
    expect(page.locator(".forest")).to_be_visible()
    assert overflow(page) <= 0


@pytest.mark.slow
def test_from_a_query_to_a_sentence_to_a_rule_to_a_diff_by_keyboard(page, web, corpus):
    page.goto(web.url("/search", corpus=corpus.name))
    expect(page.get_by_label("Query")).to_be_focused()
    page.keyboard.type("[type=PG]")
    press_to_leave(page, "Enter")
    expect(page.locator("#count")).to_contain_text("1 hit")
    expect(page.locator(".match")).to_have_text("w dużym domu")

    page.keyboard.press("j")
    press_to_leave(page, "Enter")
    expect(page.locator(".sentence-text mark")).to_have_text("w dużym domu")
    parts = page.locator(".forest > .group").last.locator("> .parts > .node")
    expect(parts.filter(has=page.locator("> .stem .synh")).locator(".form")).to_have_text(["w"])
    expect(parts.filter(has=page.locator("> .stem .semh")).locator(".label")).to_have_text("NG")

    while page.evaluate("document.activeElement.textContent.trim()") != "PG":
        page.keyboard.press("Tab")
    press_to_leave(page, "Enter")
    expect(page.locator("h1")).to_have_text("preposition group")
    expect(page.locator(".source")).to_contain_text("group(PG, 1, 2);")

    press_to_leave(page, "d")
    expect(page.locator(".change-group h2")).to_contain_text("added preposition group")
    expect(page.locator(".before .touched")).to_have_count(0)
    expect(page.locator(".after .touched")).to_have_text("PGw NGdużym domu")


def test_stepping_through_the_cascade(page, web, corpus, first_sentence):
    page.goto(web.url("/sentence", corpus=corpus.name, id=first_sentence, effect=0))
    expect(page.locator(".forest .group, #tokens del")).to_have_count(0)
    page.keyboard.press("ArrowRight")
    deleted = page.locator(".token.touched p", has=page.locator("del"))
    expect(deleted.get_by_role("link")).to_have_text("no vocatives")
    expect(deleted.locator("del code").first).to_have_css("text-decoration-line", "line-through")
    expect(page).to_have_url(re.compile("effect=1$"))

    page.locator("[data-effect]").last.click()
    expect(page.locator(".label.touched")).to_have_text("PG")
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".forest .label")).to_have_text(["NG", "NG"])


def test_the_audit_marks_and_sorts_rules(page, web, corpus):
    page.goto(web.url("/rules", corpus=corpus.name))
    expect(page.locator("tr.dead a")).to_have_text(["never"])
    expect(page.locator("tr.harmful a")).to_have_text(["careless"])
    page.get_by_role("link", name="groups").click()
    expect(page.locator("tbody a").first).to_have_text("noun group")


@pytest.mark.slow
def test_trying_a_rule(page, web, corpus):
    page.goto(web.url("/rule", corpus=corpus.name, title="never"))
    press_to_leave(page, "e")
    expect(page.get_by_label("The grammar's text")).to_be_focused()
    page.get_by_label("as I type").evaluate("box => box.click()")
    page.keyboard.type('Rule "verb" Match: [orth~śpi] Eval: group(VG, 1, 1);\n')
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("Line 10, column 31")
    wrong = page.locator(".painted .error")
    expect(wrong.locator(".culprit")).to_have_text("Eval:")
    expect(wrong.locator(".keyword")).to_have_text(["Rule", "Match:", "Eval:"])
    expect(page.locator(".gutter .error")).to_have_text("10")
    expect(page.get_by_role("button", name="Keep")).to_have_count(0)

    page.keyboard.type("; ")
    page.reload()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".summary")).to_contain_text("1 sentence would change")
    expect(page.locator(".after .touched")).to_have_text("VGśpi")
    assert len(list_runs(corpus)) == 3


def test_from_a_correction_to_a_kept_rule(page, writable, make_corpus, tmp_path):
    corpus = make_corpus("Siedzę przy szkole. Przyglądam się szkole. Ten blorpek śpi.")
    rule = 'Rule "no locative"\nMatch: [orth~szkole];\nEval: delete(case~loc, 1);\n'
    grammar = write(tmp_path, "cases.sr", rule)
    annotate(corpus, [grammar], jobs=1)

    def click_to_reload(target):
        with page.expect_navigation():
            target.click()

    def open_hit(query, n=0):
        page.goto(writable.url("/search", corpus=corpus.name, q=query))
        click_to_reload(page.locator(".concordance a").nth(n))
        return page.locator(".token", has=page.locator("mark"))

    token = open_hit("blorpek")
    token.get_by_role("button", name="Correct blorpek").click()
    page.get_by_label("Tag", exact=True).fill("subst:sg:nom")
    page.get_by_label("Note").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("needs a value of gender")
    page.get_by_label("Tag", exact=True).fill("subst:sg:nom:m2")
    press_to_leave(page, "Enter")
    expect(token.locator(".correction q")).to_have_text(MARKUP)
    click_to_reload(token.get_by_role("button", name="Undo"))
    assert list_corrections(corpus) == []

    click_to_reload(open_hit("szkole", 1).get_by_role("button", name="subst:sg:dat:f"))
    token = open_hit("szkole")
    click_to_reload(token.get_by_role("button", name="subst:sg:loc:f"))
    expect(page.locator(".leaf.corrected small")).to_have_text("subst:sg:loc:f")

    click_to_reload(token.get_by_role("link", name="no locative"))
    press_to_leave(page, "e")
    editor, keep = page.get_by_label("The grammar's text"), page.get_by_role("button", name="Keep")
    expect(keep).to_be_disabled()
    editor.fill(rule.replace("loc, 1", "dat, 1"))
    expect(page.locator(".gold")).to_contain_text("1 segment fixed, 1 broken")
    expect(page.locator(".verdicts .kind")).to_have_text(["broken", "fixed"])
    mended = rule.replace("Match:", "Left: [orth~się];\nMatch:").replace("loc, 1", "loc, 2")
    editor.fill(mended)
    expect(page.locator(".gold")).to_contain_text("1 segment fixed, 0 broken")

    grammar.write_text(rule + "# meanwhile\n")
    keep.click()
    expect(page.get_by_role("alert").locator(".added")).to_have_text("+# meanwhile")
    grammar.write_text(rule)
    click_to_reload(keep)
    expect(page.locator("#kept")).to_contain_text("Saved cases.sr and stored run 7")
    assert grammar.read_text(encoding="utf-8") == mended
    assert list_rules(corpus)[0].deleted_gold == 0


@pytest.mark.slow
def test_no_correction_is_replaced_unseen_or_for_good(page, writable, make_corpus):
    corpus = make_corpus("Siedzę przy szkole.")
    [hit] = corpus.query("szkole")
    page.goto(writable.url("/sentence", corpus=corpus.name, id=hit.sentence_id))
    corpus.correct(hit.sentence_id, 2, "szkoła", "subst:sg:loc:f", note="after przy")
    page.get_by_role("button", name="subst:sg:dat:f").click()
    expect(page.get_by_role("alert")).to_contain_text("meanwhile to szkoła/subst:sg:loc:f")
    click_to_leave(page.get_by_role("button", name="subst:sg:dat:f"))
    click_to_leave(page.get_by_role("button", name="Undo"))
    click_to_leave(page.get_by_role("button", name="subst:sg:loc:f"))
    expect(page.locator(".correction q")).to_have_text("after przy")
    corpus.undo_corrections([each.id for each in corpus.corrections()])
    click_to_leave(page.get_by_role("button", name="Undo"))
    expect(page.locator(".correction")).to_have_count(0)


@pytest.mark.slow
def test_structure_is_corrected_and_lines_are_labelled(page, writable, make_corpus, tmp_path):
    corpus = make_corpus("Stary zamek stoi. Zamek się zaciął.")
    rule = 'Rule "r" Match: [orth~zamek] []; Eval: link(obj, 2, 1); group(NG, 1, 1);'
    corpus.annotate([write(tmp_path, "g.sr", rule)], jobs=1)
    page.goto(writable.url("/search", corpus=corpus.name, q="zamek/i"))
    page.get_by_label("Label in the layer").fill("sense")
    page.get_by_label("with the values").fill("castle, lock")
    page.locator(".concordance a").first.focus()
    page.keyboard.type("112")
    expect(page.locator(".own-label")).to_have_text(["castle", "lock"])
    page.keyboard.type("0")
    expect(page.locator(".own-label")).to_have_text(["castle"])

    click_to_leave(page.locator(".concordance a").first)
    page.locator(".arc text", has_text="obj").click()
    page.locator(".makers").get_by_role("button", name="Other…").click()
    page.get_by_label("Type or label").fill("nsubj")
    press_to_leave(page, "Enter")
    click_to_leave(page.locator("#claims").get_by_role("button", name="Wrong"))
    page.get_by_role("button", name="Add a link, span or group…").click()
    page.get_by_label("Up to").select_option("2")
    page.locator("[name=head_position]").select_option("2")
    page.get_by_label("Type or label").fill("NG")
    press_to_leave(page, "Enter")
    said = [
        "label sense castle",
        "link nsubj (head: stoi)",
        "no group NG",
        "group NG (head: zamek)",
    ]
    expect(page.locator("#claims .kind")).to_have_text(said)
    assert [hit.text for hit in corpus.query("[type=NG]")] == ["Stary zamek"]
    for run, count in ((2, 0), (3, 1), (None, 4)):
        assert (
            len(writable.get("/api/corrections", corpus=corpus.name, run=run or "").json) == count
        )


@pytest.mark.slow
def test_the_editor_loses_nothing_and_tells_the_truth(page, writable, make_corpus, tmp_path):
    corpus = make_corpus("Siedzę przy szkole. " * 7)
    old = 'Rule "first" Match: [orth~przy]; Eval: group(PG, 1, 1);\n'
    new = old + 'Rule "second" Match: [orth~szkole]; Eval: delete(case~loc, 1);\n'
    for text in (old, new):
        corpus.annotate([grammar := write(tmp_path, "g.sr", text)], jobs=1)
    draft, editor = f"# mine\n\n{new.replace('PG', 'XG')}", page.get_by_label("The grammar's text")
    page.goto(writable.url("/try", corpus=corpus.name))
    editor.fill(draft)
    page.goto(writable.url("/try", corpus=corpus.name, run=2))
    expect(page.locator("#unkeepable")).to_be_in_viewport()
    editor.fill(f"{old}# a comment")
    expect(page.locator("#outcome .notice").first).to_contain_text("undoing of every edit")
    editor.fill(f"{' ' * 400}nonsense")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("column 401")
    assert editor.evaluate("box => box.scrollLeft") > 1000

    page.goto(writable.url("/try", corpus=corpus.name, line=2))
    expect(editor).to_have_value(draft)
    expect(page.locator("#aside")).to_be_hidden()
    assert editor.evaluate("box => box.selectionStart") == draft.index('Rule "second"')
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".change")).to_have_count(7)

    def drop_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/api/keep", drop_the_answer)
    editor.fill(f"{draft}# more\n")
    page.keyboard.press("Control+s")
    expect(page.locator("#kept")).to_contain_text("stored run 4")
    assert grammar.read_text(encoding="utf-8") == f"{draft}# more\n"


def test_deciding_on_lemmas_by_keyboard(page, web, corpus):
    first, second, *_ = acquire(corpus)
    page.goto(web.url("/lexicon", corpus=corpus.name))
    rows = page.locator(".proposal")
    expect(rows.first).to_be_focused()
    page.keyboard.type("ar")
    expect(rows.nth(1)).to_have_attribute("data-state", "rejected")
    assert [each.accepted for each in proposals(corpus)[:2]] == [True, False]

    rows.first.focus()
    page.keyboard.press("u")
    expect(rows.first).to_have_attribute("data-state", "undecided")
    assert proposals(corpus)[0].accepted is None
    page.route("**/api/lexicon", lambda route: route.abort(), times=1)
    page.keyboard.type("aa")
    expect(rows.nth(1)).to_have_attribute("data-state", "accepted")
    expect(page.get_by_role("alert")).to_contain_text(f"{first.lemma}: The workbench does not")
    rows.first.get_by_role("button", name="Accept").dblclick(delay=100)
    expect(page.get_by_role("alert")).to_be_hidden()
    rows.first.focus()
    press_to_leave(page, "Enter")
    expect(page.locator(".match").first).to_have_text(re.compile(first.evidence[0].form, re.I))
    assert proposals(corpus)[0].accepted
    page.go_back()
    expect(
        page.locator(f"[data-lemma={first.lemma}][data-class='{first.inflection_class}']")
    ).to_have_count(0)
    for each in (first, second):
        decide(corpus, each.lemma, each.inflection_class, None)


def test_signing_in(page, serve, corpus):
    page.goto(serve(access=AccessPolicy("0.0.0.0", "a secret")).url("/runs", corpus=corpus.name))
    page.get_by_label("token").fill("a secret")
    press_to_leave(page, "Enter")
    expect(page.locator("h1")).to_have_text("Runs")


@pytest.mark.slow
def test_no_page_is_wider_than_a_phone(page, web, pages):
    page.set_viewport_size(PHONE)
    for path, arguments in pages:
        page.goto(web.url(path, **arguments))
        assert overflow(page) == 0, path


def test_a_group_of_eighty_segments_wraps(page, web, make_corpus, tmp_path):
    corpus = make_corpus("Widzę " + "starego kota, " * 26 + "psa.")
    grammar = tmp_path / "long.sr"
    grammar.write_text(
        "Match: [pos~adj] [pos~subst]; Eval: group(NG, 2, 2);\n"
        'Match: ([type="NG"] ns [orth~","])+ [orth~psa]; Eval: group(List, 2, 2);\n'
    )
    annotate(corpus, [grammar], jobs=1)
    (hit,) = web.get("/api/hits", corpus=corpus.name, q="[type=List]").json
    page.goto(web.url("/sentence", corpus=corpus.name, id=hit["sentence_id"]))
    page.set_viewport_size(PHONE)
    expect(page.locator(".leaf")).to_have_count(81)
    expect(page.locator(".framed > .label")).to_have_text(["List"])
    edges = page.locator(".leaf").evaluate_all(
        "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert max(edges) <= PHONE["width"]


@pytest.mark.slow
def test_markup_and_quotes_show_as_text(page, web, database, corpus_name, tmp_path):
    name, step = f'../"{MARKUP}&{corpus_name}', tmp_path / "<u id=injected>.sr"
    source = tmp_path / "\"'><u id=injected>.xml"
    written = MARKUP.replace("<", "&lt;")
    source.write_text(
        f'<cesAna><chunkList><chunk type="s"><tok><orth>{written}</orth><lex><base>"&gt;{written}'
        "</base><ctag>xxx</ctag></lex></tok></chunk></chunkList></cesAna>"
    )
    import_files(database, name, [source], tagset="sgjp", jobs=1)
    text = f'# </textarea>{MARKUP}\nRule "{MARKUP}" Match: [pos~xxx]; Eval: group("<u>", 1, 1);'
    step.write_text(text)
    annotate(get_corpus(database, name), [step], jobs=1)

    def check(shown=MARKUP):
        expect(page.locator("main")).to_contain_text(shown)
        assert page.locator("u, body script").count() == 0

    page.goto(web.base)
    check(name)
    page.get_by_text(name).click()
    for query in (f'"{MARKUP}', "[] group by base", f'[orth!="{MARKUP}"]'):
        page.get_by_label("Query").fill(query)
        press_to_leave(page, "Enter")
        expect(page.get_by_label("Query")).to_have_value(query)
        check()
    for link in (".concordance a", ".label", "[data-key=d]", "[data-key='3']", "[data-key='2']"):
        with page.expect_navigation():
            page.click(link)
        check()
    press_to_leave(page, "4")
    expect(page.locator("textarea")).to_have_value(text)
    page.locator("textarea").fill(text.replace("<u>", "<u>X"))
    page.keyboard.press("Control+Enter")
    check("would change")


@pytest.mark.slow
def test_the_rule_behind_corrections_opens_as_a_trial(page, web, make_corpus):
    corpus = make_corpus(corrected_corpus.text())
    corrected_corpus.correct_locatives(corpus, 3)
    page.goto(web.url("/corrections", corpus=corpus.name))
    page.get_by_text("Propose the rules behind them").click()
    expect(page.locator("#text")).to_have_value(re.compile("Learnt from 3 corrections"))
    expect(page.locator("#outcome")).to_contain_text("wieży")
    page.locator("#text").fill("# mine")
    page.get_by_text("Suggest rules").click()
    expect(page.locator("#text")).to_have_value(re.compile(r"^# mine\n\n# Rules that"))
