# The linters and type checkers. The C tests and examples are also compiled with warnings as errors when they run.

# The analysers run in the compiler, with warnings as errors.
function Build-Solution { Invoke-Program dotnet build NativeSem.sln --configuration Release --verbosity quiet }

# CSharpier lays out the C#, since dotnet format does not wrap lines. "format" in place of "check" applies it.
function Test-Layout {
    $tool = "$Work/csharpier/csharpier"
    if (-not (Get-Item "$tool*" -ErrorAction Ignore)) {
        Invoke-Program dotnet tool install csharpier --version 1.4.0 --tool-path "$Work/csharpier"
    }
    Invoke-Program $tool check (Get-Source "$Root/src", "$Root/tests", "$Root/benchmarks" |
        Where-Object Extension -EQ .cs).FullName
}

$LintStages = [ordered]@{
    dotnet = {
        Build-Solution
        Test-Layout
        Invoke-Program dotnet format whitespace NativeSem.sln --no-restore --verify-no-changes
        Invoke-Program dotnet format style NativeSem.sln --no-restore --verify-no-changes
    }
    c      = {
        if ($IsWindows) { return }
        $sources = @(Get-FrontSource) + ($IsLinux ? (Get-Item "$Root/src/NativeSem.Native/*.c").FullName : @())
        Use-Directory (New-Directory "$Work/lint") { Invoke-Program $CCompiler $CFlags -Werror -c $sources }
        $glue = Get-ChildItem "$Root/bindings-r/src/*.c"
        Invoke-Program $CCompiler '-std=c99' -Wall -Wextra -Wno-cast-function-type -Werror -fsyntax-only `
            -isystem (Rscript -e "cat(R.home('include'))") "-I$Root/src/loader" $glue.FullName
    }
    python = {
        Invoke-Program $SystemPython -m flake8
        Invoke-Program $SystemPython -m mypy --strict --cache-dir "$Work/mypy"
    }
    r      = {
        # lintr looks the package's own functions up in its installed namespace.
        Initialize-Part r
        $folders = Get-ChildItem $Root -Directory | Where-Object Name -NE artifacts
        Invoke-Program Rscript build/lint.R (Get-Source $folders.FullName | Where-Object Extension -EQ .R).FullName
    }
}
