name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    # The image has rustup, Chrome with its driver, and Firefox.
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/fedquant
            ~/.cargo/registry
            target
          key: test-${{ hashFiles('Cargo.lock') }}
          restore-keys: test-
      - run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends r-base-dev \
            r-cran-{broom,car,generics,haven,jsonlite,knitr,lintr,markdown,remotes,testthat,tibble}
      - run: .ci/run
