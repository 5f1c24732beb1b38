# The stages of "./build.sh test".

function Get-ExportedSymbol([string] $Library) {
    $lines = $IsMacOS ? (nm -gU $Library) : (nm -D --defined-only $Library)
    $lines | Where-Object { $_ -notmatch ' A ' } | ForEach-Object { (-split $_)[-1] -replace '^_|@.*' } | Sort-Object
}

function Test-Export {
    $expected = @{ $FrontLibrary = Get-DeclaredFunction }
    $Levels | ForEach-Object { $expected[(Get-CorePath $_)] = 'nsem_core_call' }
    foreach ($library in $expected.Keys) {
        $found = Get-ExportedSymbol $library
        if ("$found" -cne "$($expected[$library])") { throw "$library exports $found, not $($expected[$library])." }
    }
}

# Each block of C in the manual is a whole program.
function Test-CManual {
    $blocks = [regex]::Matches((Get-Content -Raw docs/c.md), '(?ms)^```c\r?\n(.*?)^```')
    if ($blocks.Count -eq 0) { throw 'docs/c.md has no code.' }
    foreach ($block in $blocks) {
        $source = Join-Path (New-Directory "$Work/c") 'manual.c'
        Set-Content $source $block.Groups[1].Value
        Invoke-Program (Build-CProgram manual $source -Flags '-Werror')
    }
}

$CTestSupport = 'tests/c/support.c', 'tests/c/runner.c', 'examples/c/csv.c'

# Runs the tests two at a time. The block compiles one, and gives the command that starts it.
function Invoke-CTest([IO.FileInfo[]] $Tests, [scriptblock] $Compile) {
    # The test of memory is by far the longest, so it starts first.
    $runs = foreach ($test in $Tests | Sort-Object { $_.BaseName -ne 'test_memory' } -Stable) {
        $runnable = Get-RunnableLevel | Where-Object { $_ -in $Levels -and $test.BaseName -eq 'test_loading' }
        @{ Name = $test.Name; Command = @(& $Compile $test) + @($runnable) }
    }
    $failed = $runs | ForEach-Object -ThrottleLimit 2 -Parallel {
        $program, $arguments = $_.Command[0], @($_.Command | Select-Object -Skip 1)
        $output = & $program @arguments 2>&1 | Out-String
        if ($LASTEXITCODE -ne 0) { $_.Name }
        Write-Host "$($_.Name)`n$($output.TrimEnd())"
    }
    if ($failed) { throw "These failed: $failed" }
}

function Test-C {
    Test-CManual
    # The programs below need GCC or Clang. On Windows, the stage "packages" runs the C and C++ examples.
    if ($IsWindows) { return }
    Test-Export
    if ($IsLinux) { Test-Glibc (Get-ChildItem "$Lib/*.so").FullName }
    Invoke-CTest (Get-ChildItem tests/c/test_*.c) {
        Build-CProgram $args[0].BaseName ($CTestSupport + $args[0].FullName) -Flags '-Werror', '-Iexamples/c', '-ldl'
    }
}

# On the package as its sources give it, without the library inside. The stage "r" runs its tests.
function Test-RCheck {
    Use-Directory (New-Directory "$Work/rcheck" -Empty) {
        Invoke-Program $R CMD build --no-manual "$Root/bindings-r"
        # With no repositories, the check does not ask CRAN about circular dependencies.
        Set-Content profile.R 'options(repos = character())'
        $checking = @{ NATIVESEM_LIB_DIR = $Lib; R_PROFILE_USER = "$PWD/profile.R"; _R_CHECK_FORCE_SUGGESTS_ = 'false' }
        Use-Environment $checking { Invoke-Program $R CMD check --no-manual --no-tests "nativesem_$Version.tar.gz" }
        if (Select-String '^Status:.*WARNING' nativesem.Rcheck/00check.log) { throw 'R CMD check gave a warning.' }
    }
}

$TestStages = [ordered]@{
    lint     = { Invoke-Stage $LintStages }
    dotnet   = {
        Initialize-Part python
        Build-Solution
        Invoke-Program dotnet test NativeSem.sln --configuration Release --no-build
    }
    c        = { Initialize-Part native; Test-C }
    r        = {
        Initialize-Part r
        $run = "testthat::test_dir('bindings-r/tests/testthat', reporter = 'check', package = 'nativesem', " +
            "load_package = 'installed')"
        Use-Environment @{ NOT_CRAN = 'true' } { Invoke-Program Rscript -e $run }
    }
    python   = {
        Initialize-Part python
        Invoke-Program $Python -m pytest --quiet -p no:cacheprovider bindings-python/tests
    }
    rcheck   = { Initialize-Part r; Test-RCheck }
    packages = { Initialize-Part packages; Test-Package }
    git      = { Initialize-Part r, python; Test-GitInstall }
    windows  = { Test-Windows }
}
