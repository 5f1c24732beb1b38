name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: ./.github/actions/setup

      # Ubuntu tests with its own packages, which the build installs. The others test with the current ones.
      - if: runner.os != 'Linux'
        run: python -m pip install matplotlib pyarrow pytest mypy flake8 distributed
      - if: runner.os != 'Linux'
        shell: Rscript {0}
        run: |
          install.packages(c(
            "testthat", "lintr", "cyclocomp", "remotes", "lavaan", "psych", "mice", "semTools", "semPlot", "Amelia",
            "generics", "tibble", "bit64", "data.table", "haven", "future", "survey"
          ))

      - if: runner.os != 'Windows'
        run: ./build.sh test
      - if: runner.os == 'Windows'
        run: dotnet tool restore && dotnet pwsh build.ps1 test
      - if: matrix.os == 'ubuntu-24.04'
        run: ./build.sh test windows
