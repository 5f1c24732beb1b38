#!/bin/sh
# Starts build.ps1, which holds the build, through PowerShell as a local .NET tool. "./build.sh help" lists the targets.
set -e
if ldd --version 2>&1 | grep -qi musl; then
    echo "NativeSem is not supported on musl, the C library of Alpine. Use a Linux with glibc 2.28 or later." >&2
    exit 1
fi
if ! command -v dotnet >/dev/null 2>&1; then
    echo "Building NativeSem needs the .NET 10 SDK, but 'dotnet' is not on PATH: https://dot.net/download" >&2
    exit 1
fi
export NATIVESEM_CALLER_DIR="$PWD" DOTNET_NOLOGO=1 POWERSHELL_TELEMETRY_OPTOUT=1 POWERSHELL_UPDATECHECK=Off
# Neither .NET nor PowerShell then needs the ICU library.
export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1
cd "$(dirname "$0")"
if ! restored=$(dotnet tool restore 2>&1); then
    printf '%s\nBuilding NativeSem needs the .NET 10 SDK of global.json (10.0.4xx) and access to NuGet.\n' "$restored" >&2
    exit 1
fi
exec dotnet tool run pwsh -- -NoProfile -File build.ps1 "$@"
