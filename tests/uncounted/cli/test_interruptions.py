"""A run that is killed, stopped or out of space leaves the earlier output whole."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs fork and POSIX signals")

# Runs the study once for each mishap, in a fork, since imports take the time. Each fork signals
# only itself, and limits only its own files.
DRIVER = """
import json, os, resource, shutil, signal, sys
import numpy.random, linkage.pipeline, uncounted.cli.commands, uncounted.pipeline, uncounted.report
from uncounted.cli import main
from uncounted.cli.console import Console

study, earlier, mishaps = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
statuses = []
for number, (kind, when) in enumerate(mishaps):
    out = shutil.copytree(earlier, f"{earlier}-{number}")
    if os.fork() == 0:
        def strike(self, stage, share):
            if stage.lower() == when:
                try:
                    signal.raise_signal(getattr(signal, kind))
                finally:  # Impatient users press twice.
                    signal.raise_signal(signal.SIGINT)
        Console.progress = strike
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if kind == "full":
            resource.setrlimit(resource.RLIMIT_FSIZE, (when, when))
        os._exit(main(["run", study, "--out", str(out), "--quiet"]))
    statuses.append(os.waitstatus_to_exitcode(os.wait()[1]))
print(json.dumps(statuses))
"""


def test_the_earlier_output_outlives_any_mishap_and_the_next_run_clears_up(desk):
    log = desk.do("run").err
    stages = [line.split("] ")[1].lower() for line in log.splitlines() if line.startswith("[")]
    assert len(stages) > 5
    for name in ("private/review.xlsx", "private/pseudonym-secret.txt", "release/mine.txt"):
        (desk.out / name).write_text("the user's")
    earlier = desk.files()
    desk.police = desk.police[5:]
    desk.save()
    mishaps = [
        *((("SIGKILL", stage), -9) for stage in stages),
        (("SIGINT", stages[0]), 130),
        (("SIGINT", stages[-1]), 130),
        (("SIGTERM", stages[-2]), 143),
        (("full", 100), 2),
        (("full", len(earlier["report.html"]) // 2), 2),
    ]
    arguments = [desk.study, desk.out, json.dumps([mishap for mishap, _ in mishaps])]
    driver = subprocess.run(
        [sys.executable, "-c", DRIVER, *arguments], capture_output=True, text=True, check=True
    )
    assert json.loads(driver.stdout.splitlines()[-1]) == [status for _, status in mishaps]
    assert "Traceback" not in driver.stderr
    for number, (_, status) in enumerate(mishaps):
        out = desk.folder / f"out-{number}"
        assert desk.files(out) == earlier
        assert status == -9 or not (out / "private" / ".staging").exists()

    desk.out = desk.folder / f"out-{len(stages) - 1}"
    desk.do("run")
    later = desk.files()
    assert later["sensitivity.csv"] != earlier["sensitivity.csv"]
    assert later["private/review.xlsx"] == later["release/mine.txt"] == b"the user's"
    assert [path.name for path in (desk.out / "private").glob(".*")] == [".written.json"]
