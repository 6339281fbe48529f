import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import nbformat
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
SOURCES = [page for page in (ROOT / "book").iterdir() if page.suffix in (".ipynb", ".md")]
PAGES = [*sorted(f"book/{page.stem}.html" for page in SOURCES), "genindex.html", "search.html"]
CHAPTER = "book/05-growth-experiment.html"

PROSE = """() => {
    const article = document.querySelector("main").cloneNode(true);
    article.querySelectorAll("pre, code, script, style, mjx-container").forEach((e) => e.remove());
    return article.textContent;
}"""

UNFOLD = """() => {
    const folded = document.querySelectorAll(".toggle-hidden");
    folded.forEach((e) => e.classList.remove("toggle-hidden"));
    document.querySelectorAll("article details").forEach((e) => (e.open = true));
}"""
CLIPPED = """[...document.querySelectorAll("article pre, article div.math")]
    .filter((e) => e.scrollWidth > e.clientWidth + 1)
    .map((e) => e.textContent.slice(0, 80))"""


@cache
def anchors(file):
    return set(re.findall(r'\bid="([^"]+)"', file.read_text(encoding="utf-8"))) | {""}


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, site, name):
    page = visit(name)
    assert page.locator("mjx-merror, .math:not(:has(mjx-container)), .problematic").count() == 0
    # MathJax draws a command that it does not know in red, instead of reporting it.
    assert page.locator("mjx-mtext[style*='red']").count() == 0
    assert (
        re.findall(r":::|```|\$|\\[a-z(\[]+|\{[a-z:-]+\}|\([a-z-]+\)=", page.evaluate(PROSE)) == []
    )
    page.evaluate(UNFOLD)
    assert page.evaluate(CLIPPED) == []
    for alt, width in page.evaluate("[...document.images].map((i) => [i.alt, i.naturalWidth])"):
        assert width > 0 and len(alt) > 15 and not alt.endswith(".png")
    for link in page.evaluate("[...document.links].map((a) => a.href)"):
        if link.startswith(site):
            parts = urlsplit(link)
            file = SITE / unquote(parts.path[1:])
            assert file.is_file(), link
            assert not parts.fragment or unquote(parts.fragment) in anchors(file), link


@pytest.mark.parametrize("name", PAGES)
def test_nothing_scrolls_sideways_on_a_phone(visit, name):
    page = visit(name, phone=True)
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    # The theme's own column scrolls or clips what is too wide for it, which hides it from the page.
    overflow = "(e) => e.scrollWidth - e.clientWidth"
    assert page.locator(".bd-article-container").evaluate(overflow) <= 1


def test_the_front_door_leads_to_the_opening_page(visit):
    page = visit("index.html")
    expect(page).to_have_url(re.compile("book/index.html$"))


def test_search(visit):
    page = visit(CHAPTER)
    page.locator(".search-button-field:visible").click()
    page.locator("input[type=search]:visible").fill("Ridgecrest")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*='15-fitting']").first).to_be_visible()


def test_the_phone_menu(visit):
    page = visit(CHAPTER, phone=True)
    link = page.locator("a[href='07-inversion.html']", has_text=re.compile(r"^\s*7\.")).first
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").tap()
    link.tap()
    expect(page).to_have_url(re.compile("07-inversion.html$"))


def test_a_solution_starts_folded_and_opens(visit):
    solution = visit(CHAPTER).locator(".solution").first
    folded = solution.bounding_box()["height"]
    assert folded < 70
    solution.locator(".admonition-title").click()
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    assert solution.bounding_box()["height"] > folded + 30


def test_a_notebook_downloads(visit):
    page = visit(CHAPTER)
    page.locator(".dropdown-download-buttons button.dropdown-toggle").click()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    plain = SITE / "notebooks" / Path(CHAPTER).with_suffix(".ipynb").name
    assert download.value.suggested_filename == plain.name
    assert nbformat.read(download.value.path(), 4) == nbformat.read(plain, 4)


def test_one_link_gives_every_notebook_and_the_wheel(visit):
    page = visit("book/glossary.html")
    page.locator(".dropdown-download-buttons button.dropdown-toggle").click()
    with page.expect_download() as download:
        page.locator(".btn-download-all").click()
    names = {Path(name).name for name in ZipFile(download.value.path()).namelist()}
    (wheel,) = names - {source.name for source in SOURCES if source.suffix == ".ipynb"}
    assert wheel.endswith(".whl") and len(names) == 1 + sum(s.suffix == ".ipynb" for s in SOURCES)


def test_the_index_lists_terms_and_named_results(visit):
    index = visit("genindex.html")
    definition = index.locator("li", has_text="interarrival time").locator("a:has(strong)")
    assert any("02-homogeneous" in link.get_attribute("href") for link in definition.all())
    expect(index.locator("li li", has_text="Ogata").first).to_be_visible()


def test_a_chapter_leads_to_the_packages_file(visit):
    page = visit("book/04-thinning.html")
    page.get_by_role("link", name="nhpp_lib/algorithms/thinning.py").first.click()
    page.wait_for_url(lambda url: "04-thinning" not in url, wait_until="load")
    source = (ROOT / "nhpp_lib/algorithms/thinning.py").read_text(encoding="utf-8")
    assert page.locator(".package-file pre").text_content() == source
