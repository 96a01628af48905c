# A CI job with bidi-mapper as a sidecar beside headless Chrome. Copy it to .github/workflows/.
name: Browser tests
on: [push]

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm ci
      - name: Start Chrome and bidi-mapper
        # A session waits for the browser, so only the mapper's port needs waiting for.
        run: |
          google-chrome --headless --remote-debugging-port=9222 --user-data-dir="$RUNNER_TEMP/profile" about:blank &
          npx bidi-mapper --attach http://127.0.0.1:9222 --trace traces &
          curl --retry 30 --retry-delay 1 --retry-connrefused http://127.0.0.1:9515/status
      - run: npm test
        env:
          WEBDRIVER_URL: http://127.0.0.1:9515
      - if: failure()
        run: for trace in traces/*.jsonl; do npx bidi-mapper trace "$trace" --out "$trace.html"; done
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: traces
          path: traces/*.html
