# The packages for users. All but the NuGet package carry the native library and need no .NET.

$Packages = Join-Path $Artifacts 'packages'
$ArchiveName = "nativesem-$Version-$Platform"

function Build-CArchive {
    $tree = New-Directory "$Work/archive/$ArchiveName" -Empty
    Copy-Library "$tree/lib"
    Move-Item "$tree/lib/THIRD-PARTY-NOTICES.txt", "$tree/lib/LICENSE" $tree
    Copy-Item -Recurse $Include $tree
    foreach ($template in Get-ChildItem "$PSScriptRoot/archive") {
        $folder = New-Directory ($template.Extension -eq '.pc' ? "$tree/lib/pkgconfig" : "$tree/lib/cmake/nativesem")
        (Get-Content $template) -replace '@VERSION@', $Version | Set-Content (Join-Path $folder $template.Name)
    }
    Invoke-Program tar -czf "$Packages/$ArchiveName.tar.gz" -C "$Work/archive" $ArchiveName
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
        Build-CArchive
        Build-RPackage
        Invoke-Program $Python -m pip wheel $PipOptions --wheel-dir $Packages (New-StagedPackage python)
        Invoke-Program dotnet pack "$Root/src/NativeSem" --output $Packages --verbosity quiet '-p:RunAnalyzers=false'
    }
}
