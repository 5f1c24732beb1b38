# Paths, and the running of other programs.

$Root = Split-Path $PSScriptRoot
$Artifacts = Join-Path $Root 'artifacts'
$Include = Join-Path $Artifacts 'include'
$Lib = Join-Path $Artifacts 'lib'
$RLib = Join-Path $Artifacts 'rlib'
$Venv = Join-Path $Artifacts 'venv'
$Work = Join-Path $Artifacts 'work'
$Version = ([xml](Get-Content -Raw "$Root/Directory.Build.props")).SelectSingleNode('//Version').InnerText
$Architecture = "$([Runtime.InteropServices.RuntimeInformation]::ProcessArchitecture)".ToLower()
$Platform = "$($IsWindows ? 'win' : $IsMacOS ? 'osx' : 'linux')-$Architecture"

# Runs a program, shows its output, and stops the build if it fails.
function Invoke-Program {
    $program, $arguments = $args | ForEach-Object { $_ }
    $arguments = @($arguments | Where-Object { $null -ne $_ })
    & $program @arguments | Out-Host
    if ($LASTEXITCODE -ne 0) { throw "This failed with status ${LASTEXITCODE}: $program $arguments" }
}

function Invoke-Step([string] $Name, [scriptblock] $Action) {
    Write-Host "== $Name"
    $clock = [Diagnostics.Stopwatch]::StartNew()
    & $Action
    Write-Host "== $Name took $([int] $clock.Elapsed.TotalSeconds) s"
}

function Use-Directory([string] $Directory, [scriptblock] $Inside) {
    Push-Location -LiteralPath $Directory
    try { & $Inside } finally { Pop-Location }
}

# A null value unsets the variable.
function Use-Environment([hashtable] $Variables, [scriptblock] $With) {
    $before = @{}
    foreach ($key in $Variables.Keys) {
        $before[$key] = [Environment]::GetEnvironmentVariable($key)
        Set-Item "env:$key" $Variables[$key]
    }
    try { & $With } finally { foreach ($key in $before.Keys) { Set-Item "env:$key" $before[$key] } }
}

function New-Directory([string] $Path, [switch] $Empty) {
    if ($Empty -and (Test-Path -LiteralPath $Path)) { Remove-Item -LiteralPath $Path -Recurse -Force }
    [IO.Directory]::CreateDirectory($Path).FullName
}

# Replaces by renaming: writing into a library would crash the processes that have it loaded.
function Copy-Atomically([string] $Source, [string] $Destination) {
    [IO.File]::Copy($Source, "$Destination.new", $true)
    [IO.File]::Move("$Destination.new", $Destination, $true)
}

# The files under these paths, without what tools leave among them.
function Get-Source([string[]] $Paths) {
    $litter = '[\\/](bin|obj|__pycache__|\.\w+_cache|[^\\/]+\.egg-info)[\\/]|\.o$'
    Get-ChildItem -LiteralPath $Paths -Recurse -File -Force |
        Where-Object { $_.FullName.Substring($Root.Length) -notmatch $litter } | Sort-Object FullName
}

function Copy-Source([string] $From, [string] $To) {
    foreach ($file in Get-Source $From) {
        $copy = Join-Path $To ([IO.Path]::GetRelativePath($From, $file.FullName))
        $null = New-Directory (Split-Path $copy)
        $null = $file.CopyTo($copy)
    }
}

# Runs the chosen stages, or all. A failure does not hide those after it.
function Invoke-Stage([Collections.IDictionary] $Stages, [string[]] $Chosen) {
    $unknown = $Chosen | Where-Object { $_ -notin $Stages.Keys }
    if ($unknown) { throw "There is no stage '$unknown': choose among $($Stages.Keys -join ', ')." }
    Initialize-Part testing
    $failures = foreach ($stage in $Chosen ? $Chosen : $Stages.Keys) {
        try { Invoke-Step $stage $Stages[$stage] } catch { "${stage}: $($_.Exception.Message)" }
    }
    if ($failures) { throw "FAILED $($failures -join "`nFAILED ")" }
}

# Runs the recipe unless the product exists and was made from sources with the same contents.
function Update-Product([string] $Label, [string] $Product, [string[]] $Sources, [scriptblock] $Recipe) {
    $stamp = Join-Path (New-Directory "$Work/stamps") ($Label -replace '\W+', '-')
    $state = (Get-Source $Sources | Get-FileHash | ForEach-Object { "$($_.Hash) $($_.Path)" }) -join "`n"
    $current = [IO.File]::Exists($stamp) -and [IO.File]::ReadAllText($stamp) -eq $state
    if ($current -and (Test-Path -LiteralPath $Product)) { return }
    [IO.File]::Delete($stamp)
    Invoke-Step $Label $Recipe
    [IO.File]::WriteAllText($stamp, $state)
}
