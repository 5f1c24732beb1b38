# What each part of the build needs beside the .NET SDK. Debian and Ubuntu get it installed; others are told.

$IsDebian = $IsLinux -and [bool](Get-Command apt-get -ErrorAction Ignore)

# Debian's Python packages serve its own interpreter, which need not be the first on PATH.
$SystemPython = $IsDebian ? '/usr/bin/python3' : $IsWindows ? 'python' : 'python3'

# A need is "kind:name=Debian package". It is looked for by name, so that it may come from anywhere.
$Needs = @{
    native  = $IsWindows ? @() : @("program:$($env:CC ? (-split $env:CC)[0] : 'cc')=build-essential")
    r       = 'program:Rscript=r-base-dev', 'program:make=build-essential'
    python  = "program:$SystemPython=python3", 'Python:ensurepip=python3-venv', 'Python:setuptools=python3-setuptools',
              'Python:wheel=python3-wheel', 'Python:pandas=python3-pandas'
    windows = 'program:clang-19=clang-19', 'program:lld-link-19=lld-19', 'program:llvm-dlltool-19=llvm-19',
              'program:x86_64-w64-mingw32-gcc=gcc-mingw-w64-x86-64-win32'
    wine    = 'program:wine=wine', 'Debian:=wine64'
    bench   = 'R:lavaan=r-cran-lavaan', 'R:psych=r-cran-psych', 'R:mice=r-cran-mice', 'R:semTools=r-cran-semtools',
              'Debian:=libopenblas0-pthread'
    testing = 'program:cmake=cmake', 'program:git=git', 'Debian:=build-essential', 'Debian:=pkg-config',
              'Debian:=python3-dev', 'Debian:=libopenblas0-pthread',
              'R:testthat=r-cran-testthat', 'R:lintr=r-cran-lintr', 'R:remotes=r-cran-remotes',
              'R:lavaan=r-cran-lavaan', 'R:psych=r-cran-psych', 'R:mice=r-cran-mice', 'R:semTools=r-cran-semtools',
              'R:Amelia=r-cran-amelia', 'R:generics=r-cran-generics', 'R:tibble=r-cran-tibble',
              'R:data.table=r-cran-data.table', 'R:haven=r-cran-haven', 'R:future=r-cran-future',
              'R:bit64=r-cran-bit64', 'R:survey=r-cran-survey', 'R:semPlot=r-cran-semplot',
              'Python:pytest=python3-pytest', 'Python:mypy=python3-mypy', 'Python:flake8=python3-flake8',
              'Python:matplotlib=python3-matplotlib', 'Python:distributed=python3-distributed'
}

function Find-Missing([string] $Kind, [string[]] $Names) {
    if ($Kind -eq 'program') { return $Names | Where-Object { -not (Get-Command $_ -ErrorAction Ignore) } }
    if ($Kind -eq 'Debian') {
        return $Names | Where-Object { $IsDebian -and (dpkg-query -W '-f=${db:Status-Status}' $_ 2>$null) -ne 'installed' }
    }
    if (Find-Missing program ($Kind -eq 'R' ? 'Rscript' : $SystemPython)) { return $Names }
    if ($Kind -eq 'R') {
        return Rscript -e 'for (p in commandArgs(TRUE)) if (!nzchar(system.file(package = p))) writeLines(p)' @Names
    }
    & $SystemPython -c 'import importlib.util as u, sys; [print(m) for m in sys.argv[1:] if not u.find_spec(m)]' @Names
}

function Get-MissingNeed([string[]] $Parts) {
    $Parts | ForEach-Object { $Needs[$_] } | Select-Object -Unique | ForEach-Object {
        $kind, $name, $package = $_ -split '[:=]'
        [pscustomobject]@{ Kind = $kind; Name = $name ? $name : $package; Package = $package }
    } | Group-Object Kind | ForEach-Object {
        $missing = @(Find-Missing $_.Name $_.Group.Name)
        $_.Group | Where-Object Name -In $missing
    }
}

function Install-Need([string[]] $Parts) {
    $missing = @(Get-MissingNeed $Parts)
    if ($missing -and $IsDebian) {
        $debs = $missing.Package | Select-Object -Unique
        $sudo = [Environment]::IsPrivilegedProcess ? @() : @('sudo')
        if ($sudo -and (Find-Missing program sudo)) { throw "Run this as root, then build again: apt-get install $debs" }
        Invoke-Step "installing $debs" {
            $apt = @($sudo) + ('env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'DPkg::Lock::Timeout=300')
            Invoke-Program $apt update
            Invoke-Program $apt install --yes --no-install-recommends $debs
        }
        $missing = @(Get-MissingNeed $Parts)
    }
    if ($missing) {
        $titles = @{ program = 'Programs'; R = 'R packages'; Python = 'Python packages'; Debian = 'Debian packages' }
        $lines = $missing | Group-Object Kind | ForEach-Object { "  $($titles[$_.Name]): $($_.Group.Name -join ', ')" }
        throw "Install these, then build again (see docs/install.md):`n$($lines -join "`n")"
    }
}
