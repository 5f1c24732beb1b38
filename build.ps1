Set-StrictMode -Version 3
$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/build/Common.ps1"
. "$PSScriptRoot/build/Native.ps1"
$out = $null; $levels = $env:NATIVESEM_LEVELS ?? 'all'
for ($i = 1; $i -lt $args.Count; $i += 2) {
    if ($args[$i] -eq '--out') { $out = $args[$i + 1] } else { $levels = $args[$i + 1] }
}
Build-Native (Resolve-Level $levels)
if ($out) { Copy-Library ([IO.Path]::GetFullPath($out, $env:NATIVESEM_CALLER_DIR ?? "$PWD")) }
