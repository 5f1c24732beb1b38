# Linking for an older glibc than this machine's. A library needs the version of each symbol that it was linked against,
# so it is linked against stubs, which offer only the versions that the oldest supported glibc has.

$OldestGlibc = [version] '2.28'
$GlibcLibraries = 'libc.so.6', 'libm.so.6', 'libpthread.so.0', 'libdl.so.2', 'librt.so.1'

function Find-SystemLibrary([string] $Name) {
    $program, $options = $CCompiler
    & $program @($options | Where-Object { $_ }) "-print-file-name=$Name"
}

# The version of each symbol that a library defines, or with -Undefined of each that it needs.
function Get-GlibcSymbol([string] $Library, [switch] $Undefined) {
    foreach ($line in nm -D --with-symbol-versions ($Undefined ? '--undefined-only' : '--defined-only') $Library) {
        if ($line -match ' ([^A ]) (\w+)@+GLIBC_([\d.]+)$') {
            @{ Name = $Matches[2]; Version = [version] $Matches[3]; IsCode = $Matches[1] -in 'T', 'W', 'i' }
        }
    }
}

# glibc 2.32 to 2.34 moved these into libc, with a new version. Older loaders look for them only where they were.
function Get-FormerLibrary([string] $Name) {
    switch -Regex ($Name) {
        '^dl' { 'libdl.so.2'; break }
        '^(__)?(pthread_|sem_)' { 'libpthread.so.0'; break }
        '^(aio_|lio_|mq_|shm_|timer_)' { 'librt.so.1'; break }
        default { 'libc.so.6' }
    }
}

function Get-StubSymbol {
    # These are linked statically, as pthread_atfork is. Their shared versions were in other libraries.
    $static = nm --defined-only (Find-SystemLibrary libc_nonshared.a) 2>$null | ForEach-Object { $_ -replace '.* ' }
    $stubs = @{}
    $GlibcLibraries | ForEach-Object { $stubs[$_] = @{} }
    foreach ($library in $GlibcLibraries) {
        $symbols = @(Get-GlibcSymbol (Find-SystemLibrary $library) | Where-Object { $_.Name -cnotin $static })
        $moved = @{}
        foreach ($symbol in $symbols) {
            if ($symbol.Version.Minor -in 32, 34) { $moved[$symbol.Name] = Get-FormerLibrary $symbol.Name }
        }
        foreach ($symbol in $symbols) {
            $stub = $stubs[($library -eq 'libc.so.6' ? $moved[$symbol.Name] : $null) ?? $library]
            # Names that differ only in case, such as _exit and _Exit, are different symbols.
            $key = $symbol.Name -creplace '[A-Z]', '^$0'
            if ($symbol.Version -le $OldestGlibc -and -not ($stub[$key] -and $stub[$key].Version -gt $symbol.Version)) {
                $stub[$key] = $symbol
            }
        }
    }
    $stubs
}

# Gives a folder to put first on the linker's path.
function Build-GlibcStub {
    $folder = Join-Path $Work 'glibc'
    Update-Product 'glibc stubs' "$folder/libc.so" $PSCommandPath {
        $stubs = Get-StubSymbol
        Use-Directory (New-Directory $folder -Empty) {
            foreach ($library in $GlibcLibraries) {
                $symbols = $stubs[$library].Values | Sort-Object { $_.Name }
                Set-Content stub.s ($symbols | ForEach-Object {
                    ".globl $($_.Name); .type $($_.Name), %$($_.IsCode ? 'function' : 'object'); $($_.Name): .long 0"
                })
                Set-Content stub.map ($symbols | Group-Object { $_.Version } |
                    ForEach-Object { "GLIBC_$($_.Name) { global: $($_.Group.Name -join '; '); };" })
                Invoke-Program $CCompiler -shared -nostdlib stub.s -o $library `
                    "-Wl,-soname,$library,--version-script,stub.map,-z,noexecstack"
                Set-Content ($library -replace '\.\d+$') "INPUT(AS_NEEDED($library))"
            }
            $system = [regex]::Matches((Get-Content -Raw (Find-SystemLibrary libc.so)), '\S*(libc_nonshared|/ld-)\S+')
            Set-Content libc.so "GROUP(libc.so.6 AS_NEEDED($($GlibcLibraries[2..4]) $($system.Value)))"
        }
    }
    $folder
}

function Test-Glibc([string[]] $Libraries) {
    foreach ($library in $Libraries) {
        $newer = Get-GlibcSymbol $library -Undefined | Where-Object { $_.Version -gt $OldestGlibc }
        if ($newer) { throw "$library needs a glibc later than $OldestGlibc for $($newer.Name)." }

        # The linker leaves a symbol without a version if the stubs lack it.
        $unbound = nm -D --with-symbol-versions --undefined-only $library | Where-Object { $_ -match ' U [^@]+$' }
        if ($unbound) { throw "$library needs symbols that glibc $OldestGlibc lacks: $($unbound.Trim())" }
    }
}
