"""The editing pages in Chromium: what they say is true, and what was typed is kept."""

import pytest
from playwright.sync_api import expect

from tests.web.browsing import press_to_leave


@pytest.mark.slow
def test_pages_name_the_right_file_rule_and_run(page, writable, make_corpus, tmp_path):
    corpus = make_corpus("Siedzę przy szkole.")
    corpus.correct(100_000_001, 2, "szkoła", "subst:sg:loc:f")
    harm = 'Rule "harm" Match: [orth~szkole]; Eval: delete(case~loc, 1);\n'
    later = 'Rule "later" Match: [orth~szkole]; Eval: group(NG, 1, 1);\n'
    files = [tmp_path / folder / "rules.sr" for folder in "ab"]
    for file, text in zip(files, (harm, later), strict=True):
        file.parent.mkdir()
        file.write_text(text, encoding="utf-8")
    corpus.annotate(files, jobs=1)
    page.goto(writable.url("/rule", corpus=corpus.name, title="harm"))
    expect(page.locator(".effects li").first).to_contain_text("the gold one szkoła subst:sg:loc:f")
    page.goto(writable.url("/rule", corpus=corpus.name, title="later"))
    press_to_leave(page, "d")
    expect(page.locator("main")).to_contain_text("acts differently in 1 sentence that another edit")

    page.goto(writable.url("/try", corpus=corpus.name))
    expect(page.locator(".chips a")).to_have_text(["a/rules.sr", "b/rules.sr", "+ new grammar"])
    files[1].write_text(later.replace("NG", "XG"), encoding="utf-8")
    corpus.annotate(jobs=1)
    editor = page.get_by_label("The grammar's text")
    editor.fill(f"{later}# first")
    tried = writable.post("/try", corpus=corpus.name, step=str(files[1]), text=later, opened=3)
    assert "This text is from run 3" in tried.text
    page.reload()
    editor.fill("# second")
    for text in (f"{later}# first", "# second"):
        page.get_by_role("button", name="Put my edited text").click()
        expect(editor).to_have_value(text)


def test_a_dialog_that_was_closed_keeps_its_note(page, writable, corpus, first_sentence):
    page.goto(writable.url("/sentence", corpus=corpus.name, id=first_sentence))
    page.get_by_role("button", name="Correct Stary").click()
    page.get_by_label("Note").fill("a long argument")
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Correct Stary").click()
    expect(page.get_by_label("Note")).to_have_value("a long argument")
