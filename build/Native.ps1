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

$CoreSources = "$Root/src/NativeSem", "$Root/src/NativeSem.Native", "$Root/Directory.Build.props", "$Root/global.json"

# Gives the folder of the result.
function Publish-Core([string] $Level, [string] $Runtime, [string] $Folder, [string[]] $Options) {
    Invoke-Program dotnet publish "$Root/src/NativeSem.Native" --runtime $Runtime --artifacts-path $Folder `
        --output "$Folder/publish/$Level" --verbosity quiet --disable-build-servers "-p:CpuLevel=$Level" `
        '-p:RunAnalyzers=false' $Options
    "$Folder/publish/$Level"
}

# The linker drops a wrapper that the runtime does not call, and says nothing if the runtime calls another name.
function Assert-RuntimeHook([string] $Core) {
    $linked = nm "$Core.dbg" | Select-String -SimpleMatch __wrap_
    $imported = nm -D --undefined-only $Core | ForEach-Object { (-split $_)[-1] -replace '@.*' }
    $hooks = [regex]::Matches((Get-Content -Raw "$Root/src/NativeSem.Native/NativeSem.Native.csproj"), '--wrap=(\w+)')
    foreach ($name in $hooks | ForEach-Object { $_.Groups[1].Value }) {
        if (-not ($linked -match "__wrap_$name$") -or ($name -match '^(.*)64$' -and $Matches[1] -in $imported)) {
            throw "The hook on $name no longer applies to this .NET runtime. Adapt the C files of src/NativeSem.Native."
        }
    }
}

function Build-Core([string] $Level) {
    Update-Product "core $Level" (Get-CorePath $Level) ($CoreSources + "$PSScriptRoot/Glibc.ps1") {
        $stubs = $IsLinux ? "-p:GlibcStubs=$(Build-GlibcStub)" : @()
        $core = "$(Publish-Core $Level $Platform "$Work/aot" $stubs)/NativeSem.Native$LibrarySuffix"
        if ($IsLinux) { Assert-RuntimeHook $core; Test-Glibc $core }
        Copy-Atomically $core (Get-CorePath $Level)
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

function Get-FrontSource([switch] $Windows = $IsWindows) {
    (Get-ChildItem "$Root/src/loader/*.c" | Where-Object Name -NotLike ($Windows ? 'posix*' : 'windows*')).FullName
}

function Get-DeclaredFunction {
    (Select-String '^NSEM_API .*?(nsem_\w+)\(' "$Root/src/loader/nativesem.h").Matches |
        ForEach-Object { $_.Groups[1].Value } | Sort-Object
}

function Build-Front {
    Update-Product 'front library' $FrontLibrary "$Root/src/loader", $PSCommandPath, "$PSScriptRoot/Glibc.ps1" {
        $name = Split-Path -Leaf $FrontLibrary
        Use-Directory (New-Directory "$Work/front" -Empty) {
            if ($IsWindows) {
                Enter-VisualStudio
                Invoke-Program cl $CFlags /MT /LD (Get-FrontSource) "/Fe$name"
                Copy-Item nativesem.lib $Lib
            }
            else {
                # The runtime cannot be unloaded, so neither can the library that holds its signal and fork handlers.
                # An older glibc's locks do nothing until libpthread is loaded.
                $linking = $IsMacOS ? ('-dynamiclib', '-install_name', "@rpath/$name", '-mmacosx-version-min=12.0') :
                    ('-shared', "-Wl,-soname,$name,-z,nodelete,-z,defs", "-L$(Build-GlibcStub)", '-ldl', '-lm',
                        '-Wl,--no-as-needed', '-l:libpthread.so.0')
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

function Copy-Library([string] $Destination, [string] $From = $Lib) {
    $folder = New-Directory $Destination
    @(Get-ChildItem -LiteralPath $From -File) + (Get-Item "$Root/src/loader/nativesem.h") |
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
