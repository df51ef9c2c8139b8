# The core's tests where .ci/run cannot go. This workflow has not been run.
name: Core on Windows and macOS
on: [push, pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  core:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.12", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      PROJ_NETWORK: "OFF"
      PYTHONUTF8: "1" # the tests read and write their own files without naming the encoding
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -r tools/requirements-newest.txt
      - run: python -m pytest -q
