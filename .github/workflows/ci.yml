name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # The whole gate, on the system whose packages the tests install.
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: node:20-bookworm
      # Tests check that processes end, so something must reap the orphans.
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - uses: actions/cache@v4
        with:
          path: ~/.cache/jest-tether
          key: installs-${{ hashFiles('test/installs/*/package-lock.json', 'test/support/install*.ts', 'test/editor/support/code-server.ts') }}
      - run: .ci/run
      - run: npm run package
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: artifacts
          path: artifacts/

  desktop:
    name: ${{ matrix.os }}, Node ${{ matrix.node }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [20]
        include:
          - os: ubuntu-latest
            node: 26
    env:
      JEST_TETHER_TEST_VSCODE: desktop
    steps:
      # Tests compare files byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: '**/package-lock.json'
      - run: npm ci
      - run: npm test
      - run: xvfb-run --auto-servernum npm run test:rest -- test/editor/
        if: runner.os == 'Linux'
      - run: npm run test:rest -- test/editor/
        if: runner.os != 'Linux'
      - run: npm run test:windows
        if: runner.os == 'Windows'
