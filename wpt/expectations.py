"""Compares a run with expected.json: a list of causes, each with the tests that fail for it."""
import json
from collections import Counter
from pathlib import Path


def expected_failures(sharing: bool) -> dict[str, dict]:
    """The entry of each test that may fail. `sharing` entries count only in a shared browser."""
    entries = json.loads(Path(__file__).with_name("expected.json").read_text())
    return {test: entry for entry in entries if sharing or not entry.get("sharing") for test in entry["tests"]}


def report(outcomes: dict[str, str | None], compare: bool, sharing: bool) -> int:
    """Prints the figures and the surprises. Returns the exit status."""
    total = Counter(test.split("/")[0] for test in outcomes)
    passed = Counter(test.split("/")[0] for test, failure in outcomes.items() if failure is None)
    print()
    for suite in sorted(total):
        print(f"{suite}: {passed[suite]} of {total[suite]}")
    if not compare:
        return 0
    expected = expected_failures(sharing)
    failed = {test: failure for test, failure in sorted(outcomes.items()) if failure is not None}
    for test in sorted(expected.keys() & outcomes.keys() - failed.keys()):
        if not expected[test].get("sometimes"):
            print(f"Passes, but is listed as failing: {test}")
    surprises = {test: failure for test, failure in failed.items() if test not in expected}
    for test, failure in surprises.items():
        print(f"Fails, and is not listed: {test}\n    {failure}")
    return 1 if surprises else 0
