# Installs NativeSem as users do, in a temporary folder outside the checkout, and runs the main job there.

# lavaan's value for examples/data/bfi.csv under this five-factor model; every example prints it.
$ExpectedRmsea = '0.077'

function Use-Outside([scriptblock] $Trial) {
    $outside = [IO.Directory]::CreateTempSubdirectory('nativesem-').FullName
    Copy-Source "$Root/examples" "$outside/examples"
    $clean = @{ R_LIBS = $env:R_LIBS.Replace($RLib, ''); NATIVESEM_LIB_DIR = $null; PYTHONPATH = $null }
    try { Use-Directory $outside { Use-Environment $clean $Trial } }
    finally { Remove-Item -LiteralPath $outside -Recurse -Force }
}

# dotnet may share its folder with the compiler, so such a folder is replaced by links to its other programs.
function Get-PathWithoutDotnet {
    $links = New-Directory "$PWD/path" -Empty
    $folders = foreach ($folder in $env:PATH -split [IO.Path]::PathSeparator | Where-Object { $_ }) {
        if (-not [IO.File]::Exists("$folder/dotnet$ProgramSuffix")) { $folder }
        elseif (-not $IsWindows) {
            foreach ($file in [IO.Directory]::GetFiles($folder)) {
                $link = [IO.Path]::Combine($links, [IO.Path]::GetFileName($file))
                if ($link -notlike '*/dotnet' -and -not [IO.Path]::Exists($link)) {
                    $null = [IO.File]::CreateSymbolicLink($link, $file)
                }
            }
            $links
        }
    }
    $folders -join [IO.Path]::PathSeparator
}

function Assert-Output([bool] $Succeeds, [string] $Pattern, [string[]] $Command) {
    $program, $arguments = $Command[0], @($Command | Select-Object -Skip 1)
    $output = & $program @arguments 2>&1 | Out-String
    if (($LASTEXITCODE -eq 0) -ne $Succeeds -or $output -notmatch $Pattern) {
        Write-Host $output
        throw "This should $($Succeeds ? 'succeed' : 'fail') and print '$Pattern': $Command"
    }
    Write-Host "ok: $Command"
}

function Assert-MainJob([string[]] $Command) { Assert-Output $true ([regex]::Escape($ExpectedRmsea)) $Command }

# The environment borrows pip from the system, which is quicker than installing it.
function New-OutsidePython {
    Invoke-Program $SystemPython -m venv --system-site-packages --without-pip --clear venv
    Get-VenvPython "$PWD/venv"
}

function Use-EmptyRLibrary([scriptblock] $Install) {
    Use-Environment @{ R_LIBS = "$(New-Directory "$PWD/rlib" -Empty)$([IO.Path]::PathSeparator)$env:R_LIBS" } $Install
}

function Test-CArchive {
    Invoke-Program tar -xzf "$Packages/$ArchiveName.tar.gz"
    $prefix = Join-Path $PWD $ArchiveName
    Invoke-Program cmake -S examples/c -B cmake "-DCMAKE_PREFIX_PATH=$prefix" --log-level=WARNING
    Invoke-Program cmake --build cmake --config Release
    $programs = 'bfi', 'bfi_cpp' | ForEach-Object { $IsWindows ? "$PWD/cmake/Release/$_.exe" : "$PWD/cmake/$_" }
    if ($IsWindows) { Copy-Item "$prefix/lib/*.dll" cmake/Release }
    else {
        $flags = Use-Environment @{ PKG_CONFIG_PATH = "$prefix/lib/pkgconfig" } {
            (-split (pkg-config --cflags --libs nativesem)) + "-Wl,-rpath,$(pkg-config --variable=libdir nativesem)"
        }
        Invoke-Program $CCompiler $CFlags -Werror -c examples/c/csv.c "-I$prefix/include"
        Invoke-Program $CCompiler $CFlags -Werror examples/c/bfi.c csv.o -o bfi $flags
        Invoke-Program c++ '-std=c++17' $CWarnings -Werror examples/c/bfi.cpp csv.o -o bfi_cpp $flags
        $programs += "$PWD/bfi", "$PWD/bfi_cpp"
    }
    $programs | ForEach-Object { Assert-MainJob $_, examples/data/bfi.csv }
}

function Test-NuGetPackage {
    Copy-Source "$Root/tests/packages/dotnet" "$PWD/dotnet"
    # A cache of its own, so that no earlier package of this version is taken for the new one.
    $cache = (dotnet nuget locals global-packages --list) -replace '^global-packages: '
    $build = 'build', 'dotnet', '--output', 'dotnet/out', '--source', $Packages, '--verbosity', 'quiet',
        "-p:RestorePackagesPath=$PWD/nuget", "-p:RestoreAdditionalProjectFallbackFolders=$cache"
    Invoke-Program dotnet $build
    Assert-MainJob dotnet, dotnet/out/MainJob.dll, examples/data/bfi.csv

    # The manual's program, in the same project.
    $manual = [regex]::Match((Get-Content -Raw "$Root/docs/dotnet.md"), '(?ms)^```csharp\r?\n(.*?)^```')
    Set-Content dotnet/Program.cs $manual.Groups[1].Value
    Invoke-Program dotnet $build
    Assert-Output $true '(?s)corrected RMSEA 0\.\d+.*Rubin' dotnet, dotnet/out/MainJob.dll, examples/data/bfi.csv
}

function Test-Package {
    Use-Outside {
        Use-Environment @{ PATH = Get-PathWithoutDotnet } {
            Test-CArchive
            $outsidePython = New-OutsidePython
            $wheel = Get-Item "$Packages/*.whl" | Where-Object { $IsWindows -or $_.Name -notlike '*-win_*' }
            if ($IsLinux -and $wheel.Name -notlike '*-manylinux_2_28_*') { throw "$wheel has no manylinux tag." }
            Invoke-Program $outsidePython -m pip install $PipOptions $wheel.FullName
            Assert-MainJob $outsidePython, examples/python/bfi.py
            foreach ($package in Get-Item "$Packages/nativesem_*") {
                Use-EmptyRLibrary {
                    Invoke-Program $R CMD INSTALL $package.FullName
                    Assert-MainJob Rscript, examples/r/bfi.R
                }
            }
        }
        Test-NuGetPackage
    }
}

# A repository of the files as they are now, committed or not.
function New-GitUrl {
    $repository = New-Directory "$PWD/nativesem.git"
    $git = 'git', "--git-dir=$repository", "--work-tree=$Root", '-c', 'user.name=test', '-c', 'user.email=test@example.org'
    Invoke-Program git init --quiet --bare $repository
    Invoke-Program $git -C $Root add --all
    Invoke-Program $git commit --quiet --no-verify --no-gpg-sign --message 'Snapshot'
    ([uri]::new($repository, [UriKind]::Absolute)).AbsoluteUri
}

function Test-GitInstall {
    Use-Outside {
        $url = New-GitUrl
        $outsidePython = New-OutsidePython
        $pip = @($outsidePython, '-m', 'pip', 'install') + $PipOptions + "git+$url#subdirectory=bindings-python"
        $remotes = 'Rscript', '-e', ("remotes::install_git('$url', subdir = 'bindings-r', git = 'external', " +
            'dependencies = FALSE, upgrade = FALSE, force = TRUE, repos = character()); library(nativesem)')
        Use-EmptyRLibrary {
            Use-Environment @{ PATH = Get-PathWithoutDotnet } {
                $pip, $remotes | ForEach-Object { Assert-Output $false '\.NET.*SDK' $_ }
            }
            if ($IsLinux) {
                Set-Content "$(New-Directory "$PWD/musl")/ldd" "#!/bin/sh`necho 'musl libc (x86_64)' >&2; exit 1"
                Invoke-Program chmod +x musl/ldd
                Use-Environment @{ PATH = "$PWD/musl:$env:PATH" } {
                    $pip, $remotes, @("$Root/build.sh") | ForEach-Object { Assert-Output $false 'not supported on musl' $_ }
                }
            }
            Use-Environment @{ NATIVESEM_LEVELS = $AllLevels[0] } {
                $pip, $remotes | ForEach-Object { Assert-Output $true '' $_ }
            }
            Assert-MainJob $outsidePython, examples/python/bfi.py
            Assert-MainJob Rscript, examples/r/bfi.R
        }
    }
}
