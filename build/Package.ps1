# The packages for users. All but the NuGet package carry the native library and need no .NET.

$Packages = Join-Path $Artifacts 'packages'
$ArchiveName = "nativesem-$Version-$Platform"

function Build-CArchive([string] $Name, [string] $From) {
    $tree = New-Directory "$Work/archive/$Name" -Empty
    Copy-Library "$tree/lib" $From
    Move-Item "$tree/lib/THIRD-PARTY-NOTICES.txt", "$tree/lib/LICENSE" $tree
    Copy-Item -Recurse $Include $tree
    foreach ($template in Get-ChildItem "$PSScriptRoot/archive") {
        $folder = New-Directory ($template.Extension -eq '.pc' ? "$tree/lib/pkgconfig" : "$tree/lib/cmake/nativesem")
        (Get-Content $template) -replace '@VERSION@', $Version | Set-Content (Join-Path $folder $template.Name)
    }
    Invoke-Program tar -czf "$Packages/$Name.tar.gz" -C "$Work/archive" $Name
}

function Build-Wheel([string] $From) {
    Invoke-Program $Python -m pip wheel $PipOptions --wheel-dir $Packages (New-StagedPackage python $From)
}

# The source package suits any version of R but needs a C compiler; the binary package is the reverse.
function Build-RPackage {
    Use-Directory $Packages {
        Invoke-Program $R CMD build --no-manual (New-StagedPackage r)
        Invoke-Program $R CMD INSTALL --build "--library=$(New-Directory "$Work/r/library" -Empty)" `
            "nativesem_$Version.tar.gz"
    }
}

function Build-Package {
    Invoke-Step 'packaging' {
        $null = New-Directory $Packages -Empty
        Build-CArchive $ArchiveName $Lib
        Build-RPackage
        Build-Wheel $Lib
        Invoke-Program dotnet pack "$Root/src/NativeSem" --output $Packages --verbosity quiet '-p:RunAnalyzers=false'
    }
}

# Adds to those a wheel and a C archive, and gives the R source package the Windows libraries too.
function Build-WindowsPackage {
    Invoke-Step 'packaging for Windows' {
        Build-CArchive "nativesem-$Version-win-x64" $WindowsLib
        Build-Wheel $WindowsLib
        $staged = New-StagedPackage r
        Copy-Item "$WindowsLib/*.dll" (New-Directory "$staged/tools/win-x64")
        Use-Directory $Packages { Invoke-Program $R CMD build --no-manual $staged }
    }
}
