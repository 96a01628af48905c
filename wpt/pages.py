"""WPT's own web server on loopback, and the capabilities of a browser that can reach it and nothing else."""
import contextlib
import logging
import multiprocessing
import os
import runpy
import signal
import socket
from pathlib import Path

from tools.serve import serve as wptserve

LOOPBACK = "127.0.0.1"


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def serve(wpt: Path):
    """Gives the server's configuration, from which the tests' fixtures make their URLs."""
    logger = logging.getLogger("pages")
    logger.disabled = True
    ports = {"http": [free_port()], "https": [free_port()]}
    routes = wptserve.RoutesBuilder()
    # The tests of printing draw their PDFs with these.
    routes.add_mount_point("/_pdf_js/", str(wpt / "tools/third_party/pdf_js"))
    routes.add_file_mount_point("/print_pdf_runner.html", str(wpt / "tools/wptrunner/wptrunner"))

    with wptserve.ConfigBuilder(logger, server_host=LOOPBACK, ports=ports) as site:
        context = multiprocessing.get_context("fork")
        listening = context.Event()

        def listen():
            for scheme, make in {"http": wptserve.start_http_server, "https": wptserve.start_https_server}.items():
                make(logger, LOOPBACK, ports[scheme][0], site.paths, routes.get_routes(), True, site).start()
            # A browser that is killed breaks its connections, and the server prints each.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            listening.set()
            signal.pause()

        process = context.Process(target=listen, daemon=True)
        process.start()
        try:
            if not listening.wait(60):
                raise SystemExit("WPT's web server did not start")
            yield site
        finally:
            process.kill()


def capabilities(wpt: Path, site, browser: str) -> dict:
    """What WPT's own runner asks of Chrome, as far as the WebDriver tests depend on it."""
    names = [prefix + domain[""] for domain in site.domains.values() for prefix in ("", "*.")]
    # Some tests ask for ports where they expect nothing to listen, so only the server's own are mapped.
    hosts = [f"MAP {name}:{port} {LOOPBACK}" for name in names for [port] in site.ports.values()]
    rules = ["MAP nonexistent.* ~NOTFOUND", *hosts, "MAP * ~NOTFOUND", "EXCLUDE localhost", f"EXCLUDE {LOOPBACK}"]
    certificates = runpy.run_path(str(wpt / "tools/wptrunner/wptrunner/browsers/chrome_spki_certs.py"))
    args = [
        "--headless=new",
        # Tests of window sizes need a screen that is larger than their window.
        "--screen-info={1280x1024}",
        "--autoplay-policy=no-user-gesture-required",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--disable-infobars",
        "--disable-quic",
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--host-resolver-rules={','.join(rules)}",
        f"--ignore-certificate-errors-spki-list={','.join(certificates['IGNORE_CERTIFICATE_ERRORS_SPKI_LIST'])}",
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
    ]
    prefs = {"profile": {"default_content_setting_values": {"popups": 1}}}
    options = {"binary": browser, "args": args, "prefs": prefs, "excludeSwitches": ["enable-automation"], "w3c": True}
    return {"goog:chromeOptions": options}
