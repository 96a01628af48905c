"""Runs the WebDriver suites of the Web Platform Tests, and compares the outcome with wpt/expected.json.

Exits with 1 if a test fails that is not listed there. See docs/conformance.md."""
import argparse
import json
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

# Each file of tests loads WPT's fixtures anew, so they are compiled once, outside the project and the checkout.
CACHE = tempfile.TemporaryDirectory(prefix="wpt-bytecode-")
sys.pycache_prefix = CACHE.name
import checkout
import expectations

ROOT = Path(__file__).resolve().parent.parent
SUITES = ["bidi", "classic", "interop"]


def parse_arguments():
    parser = argparse.ArgumentParser(prog="npm run wpt --", description=__doc__)
    parser.add_argument("paths", nargs="*", default=SUITES, help="files or folders below webdriver/tests, such as bidi/log")
    parser.add_argument("--checkout", type=Path, help="a WPT checkout to use in place of the pinned commit")
    parser.add_argument("--repository", default=checkout.REPOSITORY, help="where to fetch the pinned commit from")
    parser.add_argument("--browser", default=os.environ.get("BIDI_MAPPER_BROWSER") or shutil.which("chromium"))
    parser.add_argument("--chromedriver", action="store_true", help="run chromedriver in our place")
    parser.add_argument("--flag", action="append", default=[], help="for the server, as in --flag=--warm=1")
    parser.add_argument("--neighbour", action="store_true", help="share the browser with a busy session")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="files to run at one time")
    parser.add_argument("--out", type=Path, help="write each test's outcome to this JSON file")
    parser.add_argument("--resume", action="store_true", help="keep the outcomes in --out, and run the other files")
    return parser.parse_args()


def test_files(tests: Path, paths: list[str]) -> list[str]:
    for path in paths:
        if not (tests / path).exists():
            sys.exit(f"There is no {path} in {tests}")
    found = {file.relative_to(tests) for path in paths for file in [tests / path, *(tests / path).rglob("*.py")]}
    helpers = {"support", "conftest.py", "__init__.py"}
    return sorted(file.as_posix() for file in found if file.suffix == ".py" and helpers.isdisjoint(file.parts))


def main() -> int:
    arguments = parse_arguments()
    if not arguments.browser:
        sys.exit("Name the browser with --browser")
    wpt = (arguments.checkout or checkout.fetch(arguments.repository)).resolve()
    files = test_files(wpt / "webdriver/tests", arguments.paths)
    # WPT brings its own pytest and web server, which these two modules import.
    sys.path.insert(0, str(wpt))
    __import__("tools.localpaths")
    import pages
    import worker

    program = ["chromedriver"] if arguments.chromedriver else ["node", str(ROOT / "bin/bidi-mapper.js")]
    flags = arguments.flag + (["--sessions-per-browser=4"] if arguments.neighbour else [])
    outcomes = json.loads(arguments.out.read_text()) if arguments.resume and arguments.out else {}
    files = sorted(set(files) - {test.split("::")[0] for test in outcomes})
    # The pool ends its workers with SIGTERM, and each must then stop its server.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="wpt-") as scratch, pages.serve(wpt) as site:
        capabilities = pages.capabilities(wpt, site, arguments.browser)
        job = worker.Job(wpt, Path(scratch), program + flags, site.as_dict(), capabilities, arguments.neighbour)
        with multiprocessing.get_context("fork").Pool(arguments.jobs) as pool:
            for file, results in pool.imap_unordered(job.run_file, files):
                outcomes.update({f"{file}::{name}": failure for name, failure in results.items()})
                print(f"{list(results.values()).count(None):4}/{len(results):<4} {file}", flush=True)
                if arguments.out:
                    arguments.out.write_text(json.dumps(outcomes, indent=0, sort_keys=True))
    return expectations.report(outcomes, compare=not arguments.chromedriver, sharing=arguments.neighbour)


if __name__ == "__main__":
    sys.exit(main())
