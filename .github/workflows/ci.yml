name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # Some tests need Linux 6.15 or later, and none may be skipped.
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          # The tests of an upgrade build the last release from its commit.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      # The test desktop is a container, which needs root.
      - run: sudo --preserve-env=CI env "PATH=$PATH" .ci/run
