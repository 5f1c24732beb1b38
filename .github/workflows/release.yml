name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  package:
    strategy:
      matrix:
        # The first also builds the files for Windows.
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: The tag must name the version
        run: grep -qF "<Version>${GITHUB_REF_NAME#v}</Version>" Directory.Build.props
      - uses: ./.github/actions/setup
      - run: ./build.sh package

      # Every platform makes these under one name, and only the first one's R sources carry Windows too.
      - if: matrix.os != 'ubuntu-24.04'
        run: rm "artifacts/packages/nativesem_${GITHUB_REF_NAME#v}.tar.gz" artifacts/packages/*.nupkg
      - if: runner.os == 'macOS'
        run: mv artifacts/packages/nativesem_*.tgz "artifacts/packages/nativesem_${GITHUB_REF_NAME#v}_macos-$(uname -m).tgz"
      - uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.os }}
          path: artifacts/packages
          if-no-files-found: error

  draft:
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" packages/* --draft --verify-tag --title "NativeSem ${GITHUB_REF_NAME#v}"
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
