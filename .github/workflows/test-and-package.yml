name: Test and package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --component clippy,rustfmt && rustup default 1.95
      - name: Lint, test with Chromium, Orthanc and DCMTK, and check a phantom
        if: runner.os == 'Linux'
        run: .ci/run --without-shared
      - name: Test, skipping what needs those programs
        if: runner.os != 'Linux'
        run: env -u CI cargo test --release --locked --workspace
      - run: scripts/package
      - uses: actions/upload-artifact@v4
        with:
          name: endorama-${{ matrix.os }}
          path: target/dist/*
