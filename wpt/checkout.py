"""Fetches the pinned commit of the Web Platform Tests into the user's cache folder."""
import os
import shutil
import subprocess
from pathlib import Path

REPOSITORY = "https://github.com/sadym-chromium/wpt"
COMMIT = "0d4f5079526492412a427152fcc1d08958bdf952"  # 7 November 2024


def fetch(repository: str) -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "bidi-mapper-wpt" / COMMIT
    if folder.exists():
        return folder
    # The folder gets its name last, so that a fetch which was cut short never counts as a checkout.
    partial = folder.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    for command in (
        ["init", "--quiet"],
        ["remote", "add", "origin", repository],
        ["sparse-checkout", "set", "webdriver", "tools", "common"],
        ["fetch", "--depth=1", "--filter=blob:none", "origin", COMMIT],
        ["checkout", "--quiet", COMMIT],
    ):
        if subprocess.run(["git", *command], cwd=partial).returncode != 0:
            raise SystemExit(f"Could not fetch WPT from {repository}; give another with --repository, or use --checkout")
    return partial.rename(folder)
