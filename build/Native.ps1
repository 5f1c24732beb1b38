# The native library: a core for each CPU level, and the front library that chooses among them.

$ProgramSuffix = $IsWindows ? '.exe' : ''
$LibraryPrefix = $IsWindows ? '' : 'lib'
$LibrarySuffix = $IsWindows ? '.dll' : $IsMacOS ? '.dylib' : '.so'
$FrontLibrary = Join-Path $Lib "${LibraryPrefix}nativesem$LibrarySuffix"
$AllLevels = @($Architecture -eq 'arm64' ? 'arm64' : ('baseline', 'v3', 'v4'))
$CCompiler = $env:CC ? @(-split $env:CC) : @('cc')
$CWarnings = '-Wall', '-Wextra', '-Wpedantic', '-Wshadow', '-Wconversion'
$CFlags = $IsWindows ? ('/nologo', '/std:c11', '/O2', '/W3', '/D_CRT_SECURE_NO_WARNINGS') :
    (@('-std=c99', '-O2', '-pthread', '-D_GNU_SOURCE') + $CWarnings)

function Get-CorePath([string] $Level) { Join-Path $Lib "${LibraryPrefix}nativesem-core-$Level$LibrarySuffix" }

# The levels that this machine can run, worst first.
function Get-RunnableLevel {
    $AllLevels[0]
    if ([Runtime.Intrinsics.X86.Avx2]::IsSupported -and [Runtime.Intrinsics.X86.Fma]::IsSupported) { 'v3' }
    if ([Runtime.Intrinsics.X86.Avx512F]::IsSupported) { 'v4' }
}

function Resolve-Level([string] $Choice) {
    foreach ($level in $Choice -split '[, ]+') {
        if ($level -eq 'all') { $AllLevels }
        elseif ($level -eq 'best') { @(Get-RunnableLevel)[-1] }
        elseif ($level -cin $AllLevels) { $level }
        else { throw "'$level' is no CPU level: choose all, best, or among $($AllLevels -join ', ')." }
    }
}

function Build-Core([string] $Level) {
    $sources = "$Root/src/NativeSem", "$Root/src/NativeSem.Native", "$Root/Directory.Build.props"
    Update-Product "core $Level" (Get-CorePath $Level) $sources {
        $published = "$Work/aot/publish/$Level"
        Invoke-Program dotnet publish "$Root/src/NativeSem.Native" --runtime $Platform --artifacts-path "$Work/aot" `
            --output $published --verbosity quiet --disable-build-servers "-p:CpuLevel=$Level" '-p:RunAnalyzers=false'
        Copy-Atomically "$published/NativeSem.Native$LibrarySuffix" (Get-CorePath $Level)
    }
}

# NativeAOT needs Visual Studio's C++ tools on Windows, so they also compile the C code there.
function Enter-VisualStudio {
    if (Get-Command cl -ErrorAction Ignore) { return }
    $studio = & "${env:ProgramFiles(x86)}/Microsoft Visual Studio/Installer/vswhere.exe" -latest -products * `
        -property installationPath
    Import-Module "$studio/Common7/Tools/Microsoft.VisualStudio.DevShell.dll"
    Enter-VsDevShell -VsInstallPath $studio -SkipAutomaticLocation -DevCmdArguments "-arch=$Architecture" | Out-Null
    # The shell sets this, and MSBuild would take it for the platform of the projects.
    $env:Platform = $null
}

function Get-FrontSource {
    (Get-ChildItem "$Root/src/loader/*.c" | Where-Object Name -NotLike ($IsWindows ? 'posix*' : 'windows*')).FullName
}

function Build-Front {
    Update-Product 'front library' $FrontLibrary "$Root/src/loader", $PSCommandPath {
        $name = Split-Path -Leaf $FrontLibrary
        Use-Directory (New-Directory "$Work/front" -Empty) {
            if ($IsWindows) {
                Enter-VisualStudio
                Invoke-Program cl $CFlags /MT /LD (Get-FrontSource) "/Fe$name"
                Copy-Item nativesem.lib $Lib
            }
            else {
                # The runtime cannot be unloaded, so neither can the library that holds its signal and fork handlers.
                $linking = $IsMacOS ? ('-dynamiclib', '-install_name', "@rpath/$name", '-mmacosx-version-min=12.0') :
                    ('-shared', "-Wl,-soname,$name,-z,nodelete,-z,defs", '-ldl', '-lm')
                Invoke-Program $CCompiler $CFlags -fPIC '-fvisibility=hidden' (Get-FrontSource) -o $name $linking
            }
            Copy-Atomically (Join-Path $PWD $name) $FrontLibrary
        }
    }
}

# The licences of what is compiled into a core.
function Write-Notice {
    $assets = Get-Content -Raw "$Work/aot/obj/NativeSem.Native/project.assets.json" | ConvertFrom-Json -AsHashtable
    $compiler = $assets.libraries.Values.path -like 'microsoft.dotnet.ilcompiler/*'
    $notices = $assets.packageFolders.Keys | ForEach-Object { Join-Path $_ $compiler 'THIRD-PARTY-NOTICES.TXT' } |
        Where-Object { Test-Path -LiteralPath $_ } | Select-Object -First 1
    Get-Content -LiteralPath "$PSScriptRoot/notices.txt", $notices | Set-Content "$Lib/THIRD-PARTY-NOTICES.txt"
}

function Build-Native([string[]] $Levels) {
    $null = (New-Directory $Lib), (New-Directory $Include)
    $Levels | ForEach-Object { Build-Core $_ }
    # A core that is left from an earlier build could be stale, and the front library might choose it.
    $AllLevels | Where-Object { $_ -notin $Levels } | ForEach-Object { [IO.File]::Delete((Get-CorePath $_)) }
    Build-Front
    Write-Notice
    Copy-Item "$Root/LICENSE" $Lib
    Copy-Item "$Root/src/loader/nativesem.h" $Include
}

function Copy-Library([string] $Destination) {
    $folder = New-Directory $Destination
    @(Get-ChildItem -LiteralPath $Lib -File) + (Get-Item "$Root/src/loader/nativesem.h") |
        ForEach-Object { Copy-Atomically $_ (Join-Path $folder $_.Name) }
}

# Compiles a program against artifacts/, and gives its path.
function Build-CProgram([string] $Name, [string[]] $Sources, [string[]] $Flags) {
    $folder = New-Directory "$Work/c"
    $executable = Join-Path $folder "$Name$ProgramSuffix"
    if ($IsWindows) {
        Enter-VisualStudio
        Invoke-Program cl $CFlags "/I$Include" $Sources "/Fo$folder/" "/Fe$executable" "$Lib/nativesem.lib"
        Copy-Library $folder
    }
    else {
        Invoke-Program $CCompiler $CFlags $Flags "-I$Include" $Sources -o $executable `
            "-L$Lib" "-Wl,-rpath,$Lib" -lnativesem -lm
    }
    $executable
}
