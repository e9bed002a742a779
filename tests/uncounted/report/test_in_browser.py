"""Reports in headless Chromium, which is driven over a pipe by its DevTools protocol."""

import json
import os
import select
import shutil
import subprocess
from itertools import count

import pytest

from uncounted.report import render_report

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


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") if os.name == "posix" else None
    if program is None:
        pytest.skip("Chromium is not installed (Debian's package is `chromium`)")
    home = tmp_path_factory.mktemp("chromium")
    flags = [*FLAGS, f"--user-data-dir={home}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    with subprocess.Popen(
        [*WITH_PIPES, program, *flags],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        bufsize=0,
        env={**os.environ, "HOME": str(home)},
    ) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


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
