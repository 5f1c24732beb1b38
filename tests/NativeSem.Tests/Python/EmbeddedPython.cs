using System.Diagnostics;
using System.Text.Json;
using Python.Runtime;

namespace NativeSem.Tests;

/// <summary>The Python of artifacts/venv, which ./build.sh makes, started inside this process.</summary>
public sealed class EmbeddedPython : IDisposable
{
    private const string Describe = """
        import json, os, sys, sysconfig
        setting = sysconfig.get_config_var
        if os.name == "nt":
            library = os.path.join(sys.base_prefix, f"python{setting('VERSION')}.dll")
        else:
            folder = setting("PYTHONFRAMEWORKPREFIX") or setting("LIBDIR")
            library = os.path.join(folder, setting("INSTSONAME"))
        print(json.dumps([library, sys.base_prefix, *filter(None, sys.path)]))
        """;

    private readonly nint mainThread;

    public EmbeddedPython()
    {
        string python = Path.Combine(
            Root,
            "artifacts",
            "venv",
            OperatingSystem.IsWindows() ? "Scripts/python.exe" : "bin/python"
        );
        Assert.True(File.Exists(python), $"There is no {python}: run ./build.sh first.");
        using var process = Process.Start(
            new ProcessStartInfo(python, ["-c", Describe]) { RedirectStandardOutput = true }
        )!;
        string[] paths = JsonSerializer.Deserialize<string[]>(process.StandardOutput.ReadToEnd())!;

        Runtime.PythonDLL = paths[0];
        PythonEngine.PythonHome = paths[1];
        PythonEngine.PythonPath = string.Join(Path.PathSeparator, paths[2..]);

        // Shutting down would otherwise use BinaryFormatter, which .NET no longer has.
        RuntimeData.FormatterType = typeof(NoopFormatter);
        PythonEngine.Initialize();
        mainThread = PythonEngine.BeginAllowThreads();
    }

    /// <summary>The root of the checkout.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public void Dispose()
    {
        PythonEngine.EndAllowThreads(mainThread);
        PythonEngine.Shutdown();
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "NativeSem.sln"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder) ?? throw new DirectoryNotFoundException("No checkout was found."));
}
