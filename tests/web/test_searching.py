"""The searching pages in Chromium, with its back/forward cache on."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.browsing import PHONE, click_to_leave, overflow, press_to_leave

BACK_CACHE = True
PRUS = 'author="Prus.*"'


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def go_back(page):
    """Playwright's own would wait for a load, which a cached page does not have."""
    address = page.url
    page.evaluate("setTimeout(() => history.back())")
    expect(page).not_to_have_url(address)


def test_an_error_is_shown_in_place(page, web, corpus):
    page.goto(web.url("/search", corpus=corpus.name, q="[] [cse=loc]"))
    expect(page.get_by_role("alert")).to_contain_text("did you mean 'case'")
    expect(page.locator(".excerpt mark")).to_have_text("c")
    assert page.evaluate("document.activeElement.selectionStart") == 4


@pytest.mark.slow
def test_a_view_is_kept_in_its_url(page, web, corpus):
    page.goto(web.url("/search", corpus=corpus.name, q="[pos=adj] [pos=subst] | ma"))
    with page.expect_navigation():
        page.get_by_label("Order").select_option("match")
    page.goto(page.url)
    expect(page.locator(".match").first).to_have_text("dużym domu")
    page.get_by_role("link", name="Frequencies").click()
    page.get_by_role("link", name="base", exact=True).click()
    expect(page.locator("th").first).to_have_text("base")
    widths = [float(bar.get_attribute("width")[:-1]) for bar in page.locator("rect").all()]
    assert widths[0] == 100 > widths[-1]
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert download.value.path().read_text("utf-8-sig").startswith("base,count,corpus,run,query,")


@pytest.mark.slow
def test_from_a_filter_to_a_chart_to_a_hit_in_its_document(page, web, library):
    page.goto(web.url("/search", corpus=library.name, q="kot"))
    page.get_by_role("button", name="Choose documents").click()
    page.get_by_label("Prus, B.").check()
    page.get_by_label("O'Hara").check()
    page.get_by_label("from").first.select_option("1890")
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.locator("#count")).to_have_text("5 hits in 10 segments · 500,000 per million")
    expect(page.locator(".where").last).to_have_text('5 · O\'Hara "<b>" (x) 1901')

    page.get_by_role("link", name="Distribution").click()
    columns = page.locator(".plot .wide a:has(path)")
    expect(page.locator(".plot .wide a text")).to_have_text(["1890", "1901"])
    first, second = (each.bounding_box() for each in columns.all())
    assert first["x"] < second["x"]
    assert first["height"] / second["height"] == pytest.approx((4 / 6) / (1 / 4), 0.01)
    columns.first.click()
    expect(page.get_by_label("Query")).to_have_value("kot")
    expect(page.locator("#meta")).to_have_value(re.compile(r"\) & date>=1890 & date<=1890$"))
    expect(page.locator(".match")).to_have_count(4)

    page.locator(".concordance a").nth(1).click()
    page.get_by_role("link", name="In the document").click()
    expect(page.locator(".prose [aria-current] mark")).to_have_text("kot")
    expect(page.locator("aside")).to_contain_text("1890-05-01")


@pytest.mark.parametrize("cached", [True, False])
def test_after_back_the_controls_describe_the_result(page, web, library, cached):
    page.goto(web.url("/search", corpus=library.name, q="kot", sort="right"))
    expect(page.locator("#count")).to_contain_text("6 hits")
    page.evaluate("window.isSamePage = true")
    if not cached:
        page.evaluate("addEventListener('unload', () => {})")
    page.get_by_label("Query").fill("pies")
    page.get_by_label("Documents", exact=True).fill(PRUS)
    page.get_by_label("Random 100").evaluate("box => box.checked = true")
    with page.expect_navigation():
        page.get_by_label("Order").select_option("left")
    expect(page.locator(".match")).to_have_text(["pies"])

    go_back(page)
    expect(page.locator(".match")).to_have_count(6)
    assert page.evaluate("'isSamePage' in window") == cached
    expect(page.get_by_label("Order")).to_have_value("right")
    expect(page.get_by_label("Query")).to_have_value("kot")
    expect(page.get_by_label("Documents", exact=True)).to_have_value("")
    expect(page.get_by_label("Random 100")).not_to_be_checked()
    expect(page.locator("#pending")).to_be_hidden()
    assert "pies" not in link(page, "Frequencies").get_attribute("href")


@pytest.mark.slow
def test_a_setting_stays_until_it_is_changed(page, web, library):
    page.goto(web.url("/search", corpus=library.name, q="kot", view="collocates"))
    page.get_by_label("Left").fill("1")
    expect(page.locator("#pending")).to_be_visible()
    click_to_leave(link(page, "MI"))
    page.get_by_label("Query").fill("[base=pies")
    click_to_leave(page.get_by_role("button", name="Apply", exact=True))
    expect(page.get_by_role("alert")).to_contain_text("bracket")
    page.get_by_label("Query").fill("pies")
    click_to_leave(link(page, "Concordance"))

    order = page.get_by_label("Order")
    order.press("ArrowDown")
    order.press("ArrowDown")
    expect(order).to_be_focused()
    assert "sort=match" not in page.url
    press_to_leave(page, "Enter")
    expect(order).to_be_focused()
    page.get_by_label("Documents", exact=True).fill(PRUS)
    click_to_leave(link(page, "Keywords"))
    expect(page.get_by_label("Keywords of", exact=True)).to_have_value(PRUS)
    click_to_leave(link(page, "Search"))
    expect(order).to_have_value("match")

    click_to_leave(link(page, "Collocates"))
    expect(page.get_by_label("Left")).to_have_value("1")
    expect(page.locator("[aria-sort]")).to_have_text("MI")
    expect(page.locator("tbody a")).to_have_text(["kot"])


def test_the_chooser_keeps_what_was_typed_and_saves_it(page, writable, library, corpus_name):
    corpus = library.copy(corpus_name)
    typed = '!author="Anonim" & author="Prus.*|O.*"'
    page.goto(writable.url("/search", corpus=corpus.name, q="kot", meta=typed))
    page.get_by_role("button", name="Choose documents").click()
    expect(page.get_by_label(re.compile("^ ?Anonim"))).not_to_be_checked()
    page.get_by_label("from").first.select_option("1901")
    expect(page.locator("#meta")).to_have_value(f"{typed} & date>=1901")
    page.get_by_label("Name of a new subcorpus").fill("late")
    press_to_leave(page, "Enter")
    expect(page.locator("#count")).to_contain_text("1 hit in 4 segments")
    page.get_by_role("button", name="Choose documents").click()
    expect(page.get_by_label("late")).to_be_checked()
    assert [each.condition for each in corpus.subcorpora()] == [f"{typed} & date>=1901"]
    again = writable.post("/api/subcorpora", corpus=corpus.name, name="late", meta=PRUS)
    assert again.status == 409


def test_a_collocate_is_marked_and_counted_in_its_hits(page, web, library):
    asked = {"q": "pies", "meta": PRUS, "view": "collocates", "left": 2}
    page.goto(web.url("/search", corpus=library.name, **asked))
    expect(page.locator("tbody td").nth(1)).to_have_text("2")
    click_to_leave(link(page, "kot"))
    expect(page.locator("#count")).to_contain_text("1 hit in 6 segments · 2 occurrences near")
    expect(page.locator(".left")).to_have_text("kot kot kot")
    expect(page.locator(".left mark")).to_have_text(["kot", "kot"])


def test_a_newcomer_on_a_phone(page, web, corpus):
    page.set_viewport_size(PHONE)
    page.goto(web.url("/search", corpus=corpus.name))
    page.keyboard.type("Fropa")
    press_to_leave(page, "Enter")
    expect(page.locator("#plain-query")).to_have_text("Fropa/i")
    page.get_by_label("Query").fill("kota")
    press_to_leave(page, "Enter")
    click_to_leave(link(page, "all forms of kot (2)"))
    expect(page.locator("#plain-query")).to_have_text('[base="kot"]')

    page.goto(web.url("/search", corpus=corpus.name, q="[pos=subst]", sample=3, context="s"))
    expect(page.locator("#count")).to_contain_text("A random 3 of")
    drawn = page.locator(".concordance li").all_inner_texts()
    click_to_leave(link(page, "Draw another"))
    expect(page.locator(".concordance li")).to_have_count(3)
    assert page.locator(".concordance li").all_inner_texts() != drawn
    page.get_by_role("button", name="Methods note").click()
    expect(page.locator("#note")).to_contain_text(re.compile("Morfeusz.*seed=1", re.S))
    assert overflow(page) == 0


def test_a_phone_shows_each_year_and_rate_of_a_chart(page, web, library):
    page.set_viewport_size(PHONE)
    page.goto(web.url("/search", corpus=library.name, q="kot", view="distribution", spread=1))
    shown = page.locator(".plot text:visible").all_text_contents()
    assert {"year", "1846", "1890", "666,667", "1901", "250,000"} <= set(shown)
    assert overflow(page) == 0
    click_to_leave(page.locator(".plot text:visible", has_text="1901"))
    expect(page.locator(".match")).to_have_count(1)
