name: setup
description: The .NET SDK of global.json, and R and Python where the build does not install them itself.

runs:
  using: composite
  steps:
    - uses: actions/setup-dotnet@v4
      with:
        global-json-file: global.json
    - if: runner.os != 'Linux'
      uses: actions/setup-python@v5
      with:
        python-version: "3.x"
    - if: runner.os != 'Linux'
      uses: r-lib/actions/setup-r@v2
      with:
        use-public-rspm: true
    - if: runner.os != 'Linux'
      shell: bash
      run: python -m pip install setuptools wheel pandas
