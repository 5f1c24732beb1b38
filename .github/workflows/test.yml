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
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x

      # On Ubuntu the build installs what it needs.
      - if: runner.os != 'Linux'
        uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os != 'Linux'
        uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - if: runner.os != 'Linux'
        run: python -m pip install setuptools wheel pandas matplotlib pytest mypy flake8 distributed
      - if: runner.os != 'Linux'
        shell: Rscript {0}
        run: |
          install.packages(c(
            "testthat", "lintr", "remotes", "lavaan", "psych", "mice", "semTools", "Amelia", "generics", "tibble",
            "bit64", "data.table", "haven", "future"
          ))

      - if: runner.os != 'Windows'
        run: ./build.sh test
      - if: runner.os == 'Windows'
        run: dotnet tool restore && dotnet pwsh build.ps1 test

      - uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.os }}
          path: artifacts/packages
