"""Runs one file of tests, with a WebDriver server and a pytest process of its own."""
import contextlib
import json
import os
import re
import signal
import subprocess
import threading
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import pytest

from pages import LOOPBACK

TEST_SECONDS = 40
# A file whose tests keep hanging is given up after this many.
MAX_HANGS = 4
TIMED_OUT = f"No end within {TEST_SECONDS} s"


class Recorder:
    """A pytest plugin. It writes each outcome to a file, and ends the run when a test leaves its session unusable."""

    def __init__(self, path: Path, done):
        self.path, self.done = path, done
        self.failure = self.name = None
        self.first = True

    def write(self, **record):
        with self.path.open("a") as file:
            file.write(json.dumps(record) + "\n")

    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if item.name not in self.done]
        self.write(collected=[item.name for item in items])
        signal.signal(signal.SIGALRM, lambda *_: self.stop(TIMED_OUT))

    def pytest_runtest_setup(self, item):
        self.name, self.failure = item.name, None
        signal.alarm(TEST_SECONDS)

    def pytest_runtest_logreport(self, report):
        if not report.passed:
            crash = getattr(report.longrepr, "reprcrash", None)
            self.failure = self.failure or " ".join((crash.message if crash else report.longreprtext).split())[:200]
            # A set-up may fail for what the test before has left, so the test is run again in a fresh session.
            if report.when == "setup" and not self.first:
                os._exit(0)
            if report.when != "call":
                self.stop(self.failure)
        if report.when == "teardown":
            self.write(name=self.name, failure=self.failure)
            self.first = False

    def pytest_sessionfinish(self):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)

    def stop(self, failure):
        self.write(name=self.name, failure=failure)
        os._exit(0)


@dataclass
class Job:
    wpt: Path
    scratch: Path
    command: list[str]
    site: dict
    capabilities: dict
    neighbour: bool

    def run_file(self, file: str):
        """Gives the file and, for each of its tests, why it failed or None."""
        results = {}
        while True:
            with self.server() as port:
                records = self.run_pytest(file, port, results)
            collected = records[0]["collected"] if records else []
            if not collected:
                return file, results or {"(collection)": "No test could be collected"}
            results.update({record["name"]: record["failure"] for record in records[1:]})
            left = [name for name in collected if name not in results]
            if not left or len(records) == 1 or list(results.values()).count(TIMED_OUT) >= MAX_HANGS:
                return file, results | dict.fromkeys(left, "Not run")

    @contextlib.contextmanager
    def server(self):
        process = subprocess.Popen(
            [*self.command, "--port=0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, start_new_session=True
        )
        try:
            ports = (re.search(r"(?:ws://\S+:|successfully on port )(\d+)", line) for line in process.stdout)
            port = int(next(filter(None, ports))[1])
            if self.neighbour:
                start_neighbour(port, self.capabilities)
            yield port
        finally:
            process.send_signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            # chromedriver leaves its browsers running, in its own process group.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def run_pytest(self, file: str, port: int, done) -> list[dict]:
        folder = self.scratch / str(os.getpid())
        folder.mkdir(exist_ok=True)
        config, records = folder / "config.json", folder / "records.jsonl"
        settings = {"host": LOOPBACK, "port": port, "capabilities": self.capabilities, "wptserve": self.site}
        config.write_text(json.dumps(settings | {"target_platform": "linux", "timeout_multiplier": 2}))
        records.write_text("")
        # The fixtures keep their session in a global, so each run needs a process of its own.
        if (child := os.fork()) == 0:
            try:
                for stream in (1, 2):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
                os.environ |= {"WDSPEC_CONFIG_FILE": str(config), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
                options = ["-p", "pytest_asyncio.plugin", "-p", "no:cacheprovider", "--tb=line", f"--basetemp={folder}/tmp"]
                pytest.main([str(self.wpt / "webdriver/tests" / file), *options], [Recorder(records, done)])
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        return [json.loads(line) for line in records.read_text().splitlines()]


def start_neighbour(port: int, capabilities: dict):
    """Opens a session with the tests' launch options, which loads and logs until the server stops."""

    def post(path, body):
        request = urllib.request.Request(f"http://{LOOPBACK}:{port}/session{path}", json.dumps(body).encode())
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)["value"]

    session = post("", {"capabilities": {"alwaysMatch": capabilities}})["sessionId"]

    def work():
        with contextlib.suppress(Exception):
            while True:
                post(f"/{session}/url", {"url": "data:text/html,<iframe></iframe><script>console.log('next door')</script>"})
                time.sleep(0.5)

    threading.Thread(target=work, daemon=True).start()
