# The stage "windows": the cross-built library under Wine. Wine is not Windows, and neither R nor Python runs in it.

function Build-WindowsProgram([string] $Name, [string[]] $Sources, [string] $Archive) {
    $executable = "$Archive/lib/$Name.exe"
    Invoke-Program $Mingw $MingwFlags -Werror "-I$Archive/include" -Iexamples/c $Sources -o $executable `
        "$Archive/lib/nativesem.lib" -lpthread
    $executable
}

function Use-Wine([scriptblock] $Programs) {
    $settings = @{ WINEPREFIX = "$WindowsWork/wine"; WINEDEBUG = '-all'; WINEDLLOVERRIDES = 'mscoree,mshtml=' }
    Use-Environment $settings {
        try {
            # A new prefix claims to be Windows 7, on which .NET does not run.
            if (-not (Test-Path -LiteralPath $env:WINEPREFIX)) { Invoke-Program wine winecfg -v win10 }
            & $Programs
        }
        finally { wineserver --kill }
    }
}

# One program records the results of many operations on Linux, and then compares its own with them under Wine.
function Test-WindowsResult([string] $Archive) {
    $sources = $CTestSupport + 'tests/c/results.c'
    $linux = Build-CProgram results $sources -Flags '-Werror', '-Iexamples/c'
    $windows = Build-WindowsProgram results $sources $Archive
    foreach ($level in Get-RunnableLevel | Where-Object { $_ -in $Levels }) {
        Write-Host "results at CPU level $level"
        Use-Environment @{ NATIVESEM_CPU = $level } {
            Invoke-Program $linux record "$WindowsWork/results.bin"
            Invoke-Program wine $windows compare "$WindowsWork/results.bin"
        }
    }
}

function Test-WindowsPackage {
    $wheel = [IO.Compression.ZipFile]::OpenRead("$Packages/nativesem-$Version-py3-none-win_amd64.whl")
    try { $inWheel = $wheel.Entries.FullName } finally { $wheel.Dispose() }
    $inSource = tar -tzf "$Packages/nativesem_$Version.tar.gz"
    foreach ($name in (Get-ChildItem "$WindowsLib/*.dll").Name) {
        if ("nativesem/lib/$name" -notin $inWheel -or "nativesem/tools/win-x64/$name" -notin $inSource) {
            throw "The wheel or the R package lacks $name."
        }
    }
    if ($inWheel -like '*.so') { throw 'The Windows wheel holds a Linux library.' }

    # R's own headers serve Windows too. Its library does not, so the glue is compiled but not linked.
    Use-Directory (New-Directory "$WindowsWork/glue") {
        Invoke-Program $Mingw '-std=gnu99' -Wall -Wextra -Wno-cast-function-type -Werror -c "-I$Include" `
            -isystem (Rscript -e "cat(R.home('include'))") (Get-ChildItem "$Root/bindings-r/src/*.c").FullName
    }
}

function Test-Windows {
    if (-not $CanCrossBuild) { throw 'The stage windows runs on Linux x64.' }
    Initialize-Part windows-packages, wine
    Test-WindowsPackage
    Invoke-Program tar -xzf "$Packages/nativesem-$Version-win-x64.tar.gz" -C (New-Directory "$WindowsWork/unpacked" -Empty)
    $archive = "$WindowsWork/unpacked/nativesem-$Version-win-x64"
    Use-Wine {
        $example = 'wine', (Build-WindowsProgram bfi 'examples/c/bfi.c', 'examples/c/csv.c' $archive), 'examples/data/bfi.csv'
        Assert-MainJob $example

        # Wine 8 hides AVX-512, and the front library must then refuse that level. What is called below sees these.
        $Levels = @($Levels | Where-Object {
            $output = Use-Environment @{ NATIVESEM_CPU = $_ } { wine $example[1] $example[2] 2>&1 | Out-String }
            $output -notmatch 'not a level that this CPU can run'
        })
        Invoke-CTest (Get-ChildItem tests/c/test_*.c -Exclude test_fork.c) {
            'wine', (Build-WindowsProgram $args[0].BaseName ($CTestSupport + $args[0].FullName) $archive)
        }
        Test-WindowsResult $archive
    }
}
