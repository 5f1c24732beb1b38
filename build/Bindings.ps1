# The R library and the Python environment under artifacts/, and the order in which the parts are built.

# PowerShell takes "R" alone for its alias of Invoke-History.
$R = $IsWindows ? @('R.exe') : @('env', 'R')
$PipOptions = '--quiet', '--disable-pip-version-check', '--no-index', '--no-deps', '--no-build-isolation',
              '--no-cache-dir'

function Get-VenvPython([string] $Environment) {
    Join-Path $Environment ($IsWindows ? 'Scripts/python.exe' : 'bin/python')
}

$Python = Get-VenvPython $Venv

# Installers litter the folder that they build in, so they get a copy, with the library in the package's own folder.
function New-StagedPackage([string] $Language, [string] $From = $Lib) {
    $staged = New-Directory "$Work/$Language/nativesem" -Empty
    Copy-Source "$Root/bindings-$Language" $staged
    Copy-Library (Join-Path $staged ($Language -eq 'r' ? 'inst/lib' : 'nativesem/lib')) $From
    $staged
}

function Build-RLibrary {
    Update-Product 'R package' "$RLib/nativesem" "$Root/bindings-r", $Lib {
        Invoke-Program $R CMD INSTALL --preclean "--library=$(New-Directory $RLib)" (New-StagedPackage r)
    }
}

function Build-PythonEnvironment {
    Update-Product 'Python package' $Python "$Root/bindings-python", $Lib {
        if (-not (Test-Path -LiteralPath $Python)) { Invoke-Program $SystemPython -m venv --system-site-packages $Venv }
        Invoke-Program $Python -m pip install $PipOptions --force-reinstall (New-StagedPackage python)
    }
}

$Recipes = [ordered]@{
    native   = { Build-Native $Levels }
    r        = { Build-RLibrary }
    python   = { Build-PythonEnvironment }
    windows  = { Build-Windows }
    packages = { Build-Package }
    'windows-packages' = { Build-WindowsPackage }
}
$Ready = [Collections.Generic.List[string]]::new()

# Installs what the parts need and builds them, each once in a run.
function Initialize-Part([string[]] $Parts) {
    if ('windows-packages' -in $Parts) { $Parts += 'windows', 'packages' }
    if ('packages' -in $Parts) { $Parts += 'r', 'python' }
    if ('r' -in $Parts -or 'python' -in $Parts) { $Parts += 'native' }
    $wanted = @($Parts | Where-Object { $_ -notin $Ready })
    Install-Need @($wanted | Where-Object { $Needs.ContainsKey($_) })
    $Recipes.Keys | Where-Object { $_ -in $wanted } | ForEach-Object { & $Recipes[$_] }
    $wanted | ForEach-Object { $Ready.Add($_) }
}

function Invoke-Example {
    Invoke-Step 'from C' {
        Invoke-Program (Build-CProgram bfi 'examples/c/bfi.c', 'examples/c/csv.c') examples/data/bfi.csv
    }
    Invoke-Step 'from R' { Invoke-Program Rscript examples/r/bfi.R }
    Invoke-Step 'from Python' { Invoke-Program $Python examples/python/bfi.py }
}
