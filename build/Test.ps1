# The stages of "./build.sh test".

function Get-ExportedSymbol([string] $Library) {
    $lines = $IsMacOS ? (nm -gU $Library) : (nm -D --defined-only $Library)
    $lines | Where-Object { $_ -notmatch ' A ' } | ForEach-Object { (-split $_)[-1] -replace '^_|@.*' } | Sort-Object
}

function Test-Export {
    $declared = (Select-String '^NSEM_API .*?(nsem_\w+)\(' "$Include/nativesem.h").Matches |
        ForEach-Object { $_.Groups[1].Value } | Sort-Object
    $expected = @{ $FrontLibrary = $declared }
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

function Test-C {
    Test-CManual
    # The programs below fork and send signals. On Windows, the stage "packages" runs the C and C++ examples.
    if ($IsWindows) { return }
    Test-Export
    foreach ($test in Get-ChildItem tests/c/test_*.c) {
        Write-Host $test.Name
        $sources = $test.FullName, 'tests/c/support.c', 'examples/c/csv.c'
        $arguments = $test.BaseName -eq 'test_loading' ? (Get-RunnableLevel | Where-Object { $_ -in $Levels }) : @()
        Invoke-Program (Build-CProgram $test.BaseName $sources -Flags '-Werror', '-Iexamples/c', '-ldl') $arguments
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
}
