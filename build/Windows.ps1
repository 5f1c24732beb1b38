# The Windows x64 library, built on Linux with LLVM and mingw-w64. Nothing of MSVC or the Windows SDK is linked.

$CanCrossBuild = $IsLinux -and $Architecture -eq 'x64'
$WindowsLib = Join-Path $Artifacts 'win-x64/lib'
$WindowsWork = Join-Path $Work 'win-x64'
$Mingw = 'x86_64-w64-mingw32-gcc'
# mingw's own isnan macro converts its argument to float.
$MingwFlags = @('-std=c99', '-O2', '-static') + $CWarnings + '-Wno-float-conversion'

# What the core imports and mingw's archives lack, by the library that has it.
$MissingImports = [ordered]@{
    'api-ms-win-crt-math-l1-1-0'   = -split 'ceil cos exp floor log log2 modf pow sin sqrt'
    'api-ms-win-crt-string-l1-1-0' = 'strnlen'
    'ntdll'                        = '__chkstk'
}

# Elsewhere than on Debian, packaging goes on without Windows if the tools are not there.
function Test-CrossBuild {
    $missing = $CanCrossBuild -and -not $IsDebian ? @(Get-MissingNeed windows) : @()
    if ($missing) { Write-Host "There will be no Windows packages. They need: $($missing.Name -join ', ')" }
    $CanCrossBuild -and -not $missing
}

function New-ImportLibrary([string] $Path, [string] $Library, [string[]] $Names) {
    $definition = Join-Path $WindowsWork "$Library.def"
    Set-Content $definition (@("LIBRARY $Library.dll", 'EXPORTS') + $Names)
    Invoke-Program llvm-dlltool-19 -m i386:x86-64 -d $definition -l $Path
    $Path
}

# The rest of the linker's command line, for build/windows/link.sh.
function New-LinkOption {
    $startup = Join-Path (New-Directory $WindowsWork) 'startup.obj'
    Invoke-Program clang-19 '--target=x86_64-pc-windows-msvc' '-std=c11' -O2 -ffreestanding -Wall -Wextra -Werror `
        -c "$PSScriptRoot/windows/startup.c" -o $startup
    $imports = $MissingImports.Keys | ForEach-Object { New-ImportLibrary "$WindowsWork/$_.lib" $_ $MissingImports[$_] }
    $archives = -split 'advapi32 bcrypt kernel32 ole32 oleaut32 user32 ucrt' |
        ForEach-Object { & $Mingw "-print-file-name=lib$_.a" }
    $files = @($startup) + $imports + $archives | ForEach-Object { "`"$_`"" }
    $options = -split '/dll /nodefaultlib /merge:.managedcode=.text /merge:hydrated=.bss /opt:ref /opt:icf'
    Set-Content "$WindowsWork/link.rsp" ($options + $files)
    "$WindowsWork/link.rsp"
}

function Build-WindowsCore([string] $Level) {
    $core = "$WindowsLib/nativesem-core-$Level.dll"
    Update-Product "Windows core $Level" $core ($CoreSources + "$PSScriptRoot/windows" + $PSCommandPath) {
        Use-Environment @{ NATIVESEM_LINK_OPTIONS = New-LinkOption } {
            $published = Publish-Core $Level win-x64 "$WindowsWork/aot" '-p:DisableUnsupportedError=true',
                '-p:IlcUseEnvironmentalTools=true', "-p:CppLinker=$PSScriptRoot/windows/link.sh",
                '-p:NativeDebugSymbols=false'
            Copy-Atomically "$published/NativeSem.Native.dll" $core
        }
    }
}

function Build-Windows {
    $null = (New-Directory $WindowsLib), (New-Directory $WindowsWork)
    $Levels | ForEach-Object { Build-WindowsCore $_ }
    $AllLevels | Where-Object { $_ -notin $Levels } |
        ForEach-Object { [IO.File]::Delete("$WindowsLib/nativesem-core-$_.dll") }
    Invoke-Program $Mingw $MingwFlags -Werror -shared -s (Get-FrontSource -Windows) -o "$WindowsLib/nativesem.dll"
    $null = New-ImportLibrary "$WindowsLib/nativesem.lib" nativesem (Get-DeclaredFunction)
    Copy-Item "$Lib/THIRD-PARTY-NOTICES.txt", "$Lib/LICENSE" $WindowsLib
}
