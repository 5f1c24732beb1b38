# Builds, tests and packages NativeSem. build.sh starts it; each part of the work has a file under build/.
Set-StrictMode -Version 3
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

foreach ($part in -split 'Common Prerequisites Glibc Native Windows Bindings Package Lint Test TestInstall TestWindows') {
    . "$PSScriptRoot/build/$part.ps1"
}

$Usage = @"
Usage: ./build.sh [TARGET] [--levels LEVELS] [--out DIRECTORY]

  all             The default: the library, an R library and a Python environment, under artifacts/
  native          Only the header and the library; --out also copies the library to a directory
  example         The main job on real incomplete data, from C, R and Python
  test [STAGE..]  Every test and linter, or some of: $($TestStages.Keys -join ' ')
                  The stage windows needs Wine, and runs only if it is named.
  lint [STAGE..]  The linters, or some of: $($LintStages.Keys -join ' ')
  bench [ARG..]   benchmarks/run.R
  package         A wheel, R packages, a C archive and a NuGet package, under artifacts/packages;
                  on Linux x64 also those for Windows
  levels          Prints the CPU levels that this machine can run

--levels, or the variable NATIVESEM_LEVELS, chooses the cores: all (the default), best, or among $($AllLevels -join ',').
"@

function Read-CommandLine([string[]] $Words) {
    $line = @{ Target = 'all'; Rest = @(); '--out' = $null; '--levels' = $env:NATIVESEM_LEVELS ?? 'all' }
    for ($i = 0; $i -lt $Words.Count; $i++) {
        if ($Words[$i] -in '--out', '--levels') {
            if ($i + 1 -eq $Words.Count) { throw "$($Words[$i]) needs a value." }
            $line[$Words[$i]] = $Words[$i + 1]
            $i++
        }
        elseif ($i -eq 0) { $line.Target = $Words[0] }
        else { $line.Rest += $Words[$i] }
    }
    if ($line.Rest -and $line.Target -notin 'test', 'lint', 'bench') { throw "'$($line.Rest)' is not expected.`n$Usage" }
    if ($line['--out'] -and $line.Target -ne 'native') { throw '--out goes with the target native.' }
    $line
}

function Invoke-Target([hashtable] $Line) {
    switch ($Line.Target) {
        'all' { Initialize-Part r, python }
        'native' {
            Initialize-Part native
            if ($Line['--out']) { Copy-Library ([IO.Path]::GetFullPath($Line['--out'], $Caller)) }
        }
        'example' { Initialize-Part r, python; Invoke-Example }
        'test' { Invoke-Stage $TestStages ($Line.Rest ? $Line.Rest : ($TestStages.Keys -ne 'windows')) }
        'lint' { Invoke-Stage $LintStages $Line.Rest }
        'bench' { Initialize-Part r, python, bench; Invoke-Program Rscript benchmarks/run.R $Line.Rest }
        'package' {
            Initialize-Part ((Test-CrossBuild) ? 'windows-packages' : 'packages')
            Write-Host (Get-ChildItem $Packages).FullName -Separator "`n"
        }
        'levels' { Get-RunnableLevel }
        { $_ -in 'help', '--help', '-h' } { $Usage }
        default { throw "There is no target '$_'.`n$Usage" }
    }
}

$Caller = $env:NATIVESEM_CALLER_DIR ?? $PWD.Path
$settings = @{
    R_LIBS                  = (@($RLib, $env:R_LIBS) | Where-Object { $_ }) -join [IO.Path]::PathSeparator
    OPENBLAS_NUM_THREADS    = '1'
    # No build server outlives the build.
    MSBUILDDISABLENODEREUSE = '1'
    UseSharedCompilation    = 'false'
    NATIVESEM_CALLER_DIR    = $null
}
try {
    $commandLine = Read-CommandLine $args
    $Levels = @(Resolve-Level $commandLine['--levels'])
    Use-Environment $settings { Use-Directory $Root { Invoke-Target $commandLine } }
}
catch {
    [Console]::Error.WriteLine($_.Exception.Message)
    exit 1
}
