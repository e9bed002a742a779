"""Reports in headless Chromium, which is driven over a pipe by its DevTools protocol."""

import json
import os
import re
import select
import shutil
import subprocess
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pytest

from uncounted.report import Chart, render_report
from uncounted.report.drawing.bars import Panel, bars
from uncounted.report.drawing.columns import columns
from uncounted.report.drawing.flow import Stage, flow
from uncounted.report.drawing.forest import forest
from uncounted.report.drawing.marks import Point, Series
from uncounted.report.drawing.upset import upset
from uncounted.report.page import Section, page

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--remote-debugging-pipe",
]
# Chromium reads commands from descriptor 3 and answers on 4.
WITH_PIPES = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh"]
PATIENCE = 120
ERRORS = ("Runtime.exceptionThrown", "Log.entryAdded", "Network.loadingFailed")

BADLY_PLACED = """[...document.querySelectorAll("svg")].flatMap(svg => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")]
    .map(t => [t.textContent, t.getBoundingClientRect()]);
  const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
  return texts.filter(([text]) => text).flatMap(([text, a], place, all) => [
    ...(a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 3
      || a.bottom > frame.bottom + 3 ? [`cut off: ${text}`] : []),
    ...all.slice(place + 1)
      .filter(([, b]) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 4)
      .map(([other]) => `${text} over ${other}`),
  ]);
})"""
FONTS = "document.fonts.ready.then(all => [...all].map(font => font.status))"
# Each text's stated width over the width that its font gives it.
STRETCH = """Object.fromEntries([...document.querySelectorAll("text[textLength]")].map(text => {
  const stated = text.textLength.baseVal.value;
  text.removeAttribute("textLength");
  return [text.textContent, stated / text.getComputedTextLength()];
}))"""

DEJAVU = Path("/usr/share/fonts/truetype/dejavu")
# One wide font, or one monospaced. With none at all, Chromium cannot load a page's own either.
ONLY_FONTS = ["DejaVuSans.ttf", "DejaVuSansMono.ttf"]
CARRIED = [
    "WWW MMM OOO GGG QQQ DDD",
    "illicit little lifts, till it fills",
    "Řepy – terénní program Žižkov",
    "Bệnh viện Đa khoa Thừa Thiên Huế",
    "ЖЮЩ Шосейна міська лікарня",
    "คลินิกผู้ป่วยนอกที่หนึ่ง (OPD) น้ำ",
]
NOT_CARRIED = ["北京市疾病预防控制中心", "مستشفى المدينة", "ໂຮງໝໍມະໂຫສົດ", "ᙱᙲᙳᙴᙵᙶ ‱‱‱‱‱‱"]


class Browser:
    def __init__(self, process):
        self.process, self.unread, self.events, self.ids = process, b"", [], count(1)
        self.session = {}
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.ask(f"{domain}.enable")

    def ask(self, method, **params):
        message = {"id": next(self.ids), "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self.receive()).get("id") != message["id"]:
            pass
        return answer["result"]

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            chunk = self.process.stdout.read(1 << 16)
            assert chunk, "Chromium has stopped"
            self.unread += chunk
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def evaluate(self, script):
        answer = self.ask(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        return answer["result"]["value"]

    def open(self, path):
        """The page's errors, and what it asked for besides itself and the data inside it."""
        self.events.clear()
        self.ask("Page.navigate", url=path.as_uri())
        while not any(event.get("method") == "Page.loadEventFired" for event in self.events):
            self.receive()
        self.evaluate(FONTS)
        asked = [
            event["params"]["request"]["url"]
            for event in self.events
            if event.get("method") == "Network.requestWillBeSent"
        ]
        assert path.as_uri() in asked
        requests = [url for url in asked if url != path.as_uri() and not url.startswith("data:")]
        return [event for event in self.events if event.get("method") in ERRORS], requests


@contextmanager
def chromium(home, **environment):
    program = shutil.which("chromium") if os.name == "posix" else None
    if program is None:
        pytest.skip("Chromium is not installed (Debian's package is `chromium`)")
    flags = [*FLAGS, f"--user-data-dir={home}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    with subprocess.Popen(
        [*WITH_PIPES, program, *flags],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env={**os.environ, "HOME": str(home), **environment},
    ) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as started:
        yield started


@pytest.fixture(scope="module", params=ONLY_FONTS)
def browser_with_one_font(request, tmp_path_factory):
    home, font = tmp_path_factory.mktemp("fonts"), DEJAVU / request.param
    if not font.exists():
        pytest.skip(f"{font.name} is not installed (Debian's package is `fonts-dejavu-core`)")
    shutil.copy(font, home)
    settings = home / "fonts.conf"
    settings.write_text(f"<fontconfig><dir>{home}</dir><cachedir>{home}</cachedir></fontconfig>")
    with chromium(tmp_path_factory.mktemp("chromium"), FONTCONFIG_FILE=str(settings)) as started:
        yield started


def crowded(labels):
    """The text of a page and of SVG files, in which the labels fill all the room they may."""
    long = [f"{label} " * 4 for label in labels]
    points = [Point(50, 40, 60, note="11,111,111 (1,111 to 111,111)")] * len(labels)
    series = [Series(label, [Point(50)] * len(labels)) for label in long]
    panels = [Panel(label, [1] * len(labels), ["100%"] * len(labels)) for label in long[:4]]
    drawings = [
        bars(long, panels, groups=long),
        columns(long, series, x_title="x", y_title="y", groups=labels),
        flow([Stage("11,111,111", label, "−1,111", label) for label in long]),
        forest(dict(zip(long, points, strict=True)), x_title="x"),
        upset(long, ["1,111"] * len(long), {(1,) * len(long): points[0]}),
    ]
    text = " ".join(long)
    made = [Chart(f"c{i}", text, "", drawing, text) for i, drawing in enumerate(drawings)]
    files = {f"{chart.name}.svg": chart.svg for chart in made}
    return {"page.html": page("Title", [], [Section("s", "Charts", made)], ""), **files}


def assert_in_place(browser, files, folder):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
        assert browser.open(folder / name) == ([], [])
        assert browser.evaluate(BADLY_PLACED) == [], name


def test_no_label_is_out_of_place_whatever_fonts_are_installed(browser_with_one_font, tmp_path):
    assert_in_place(browser_with_one_font, crowded(CARRIED + NOT_CARRIED), tmp_path)


def test_labels_fit_in_a_viewer_that_ignores_the_carried_font(browser_with_one_font, tmp_path):
    bare = re.sub("@font-face{.*?}", "", crowded(CARRIED + NOT_CARRIED)["page.html"])
    assert_in_place(browser_with_one_font, {"page.html": bare}, tmp_path)


@pytest.mark.parametrize("labels", [CARRIED[:2], CARRIED], ids=["basic", "full"])
def test_letters_that_are_carried_are_drawn_unstretched(browser_with_one_font, labels, tmp_path):
    files = crowded(labels)
    for name in ("page.html", "c0.svg"):
        (tmp_path / name).write_text(files[name], encoding="utf-8")
        browser_with_one_font.open(tmp_path / name)
        stretch = browser_with_one_font.evaluate(STRETCH)
        assert stretch
        assert stretch == pytest.approx(dict.fromkeys(stretch, 1), abs=0.02)


@pytest.mark.parametrize("mask", [0, 5])
def test_a_report_opens_with_no_error_no_request_and_no_label_out_of_place(
    browser, any_run, mask, tmp_path
):
    path = tmp_path / "report.html"
    path.write_text(render_report(any_run, mask=mask), encoding="utf-8")
    assert browser.open(path) == ([], [])
    assert browser.evaluate("document.querySelectorAll('figure svg').length") >= 6
    assert browser.evaluate(BADLY_PLACED) == []


def test_thai_is_drawn_in_the_font_that_the_page_carries(browser, one_list, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(render_report(one_list), encoding="utf-8")
    browser.open(path)
    assert browser.evaluate(FONTS) == ["loaded", "loaded"]


def test_these_checks_notice_a_faulty_page(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text(
        '<img src="absent.png"><script>throw 1</script>'
        '<svg><text x="-9" y="20">left</text><text y="20">right</text></svg>'
    )
    errors, requests = browser.open(path)
    assert "Runtime.exceptionThrown" in {error["method"] for error in errors}
    assert requests == [(tmp_path / "absent.png").as_uri()]
    assert browser.evaluate(BADLY_PLACED) == ["cut off: left", "left over right"]
