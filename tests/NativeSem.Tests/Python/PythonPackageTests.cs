using System.Globalization;
using System.Text.Json;
using Python.Runtime;

namespace NativeSem.Tests;

/// <summary>
/// The Python package, on the ahead-of-time library, against the managed core under the JIT, in one process. Each side
/// reads the data itself.
/// </summary>
public sealed class PythonPackageTests : IClassFixture<EmbeddedPython>
{
    private const string Model = "agree =~ A2 + A3 + A4 + A5\nneuro =~ N1 + N2 + N3 + N4 + N5";

    private static readonly string DataPath = Path.Combine(EmbeddedPython.Root, "examples", "data", "bfi.csv");

    [Theory]
    [InlineData("{}")]
    [InlineData("""{"estimator": "MLR", "group": "gender", "group_equal": ["loadings"]}""")]
    [InlineData("""{"missing": "two.stage", "aux": ["age", "education"], "std_lv": true}""")]
    public void Python_gives_the_numbers_and_the_summary_of_the_managed_core(string options)
    {
        Table data = ReadData();
        TableSet fit = Engine.Run("fit", WithModel(options, Model), [data]);
        TableSet fitted = [.. fit, data];
        string[] summary = Engine.Run("summary", null, fitted.Prefixed("fit1/"))["summary"].Texts();

        using Py.GILState gil = Py.GIL();
        using PyModule scope = Scope(Model, options);
        scope.Exec("fit = nativesem.cfa(model, data, **options)");

        Assert.Equal(fit["measures"].Texts(), scope.Eval<string[]>("list(fit.measures().index)"));
        AssertClose(fit["measures"]["value"], scope.Eval<double[]>("fit.measures().tolist()"));
        AssertClose(fit["estimates"]["est"], scope.Eval<double[]>("fit.estimates()['est'].tolist()"));
        AssertClose(fit["estimates"]["se"], scope.Eval<double[]>("fit.estimates()['se'].tolist()"));
        Assert.Equal(summary.Length, scope.Eval<int>("len(fit.summary().split('\\n'))"));
        Assert.Equal(summary[^5..], scope.Eval<string[]>("fit.summary().split('\\n')[-5:]"));
    }

    [Fact]
    public void Python_refuses_in_the_words_of_the_managed_core()
    {
        const string Wrong = "f =~ A2 + A3 + größe";
        SemException expected = Assert.Throws<SemException>(() =>
            Engine.Run("fit", WithModel("{}", Wrong), [ReadData()])
        );

        using Py.GILState gil = Py.GIL();
        using PyModule scope = Scope(Wrong, "{}");
        PythonException error = Assert.Throws<PythonException>(() => scope.Exec("nativesem.cfa(model, data)"));

        Assert.Equal(("NativeSemError", expected.Message), (error.Type.Name, error.Message));
    }

    [Fact]
    public void The_package_has_the_version_of_the_managed_core()
    {
        using Py.GILState gil = Py.GIL();
        using PyModule scope = Scope(Model, "{}");
        string? version = Engine.Run("build", null, [])["build"].Text("version");

        Assert.Equal(version, scope.Eval<string>("nativesem.__version__"));
        Assert.Equal(version, scope.Eval<string>("nativesem.build_info()['version']"));
    }

    private static PyModule Scope(string model, string options)
    {
        PyModule scope = Py.CreateScope().Set("model", model).Set("options", options).Set("path", DataPath);
        return scope.Exec(
            """
            import json, nativesem, pandas
            data, options = pandas.read_csv(path), json.loads(options)
            """
        );
    }

    private static string WithModel(string options, string model)
    {
        Dictionary<string, object> all = JsonSerializer.Deserialize<Dictionary<string, object>>(options)!;
        (all["type"], all["model"]) = ("cfa", model);
        return JsonSerializer.Serialize(all);
    }

    private static Table ReadData()
    {
        string[][] rows = [.. File.ReadLines(DataPath).Select(line => line.Split(','))];
        double[] Numbers(int column) =>
            [
                .. rows.Skip(1)
                    .Select(row => row[column])
                    .Select(cell => cell.Length == 0 ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture)),
            ];
        return new Table("data", [.. rows[0].Select((name, column) => Column.OfNumbers(name, Numbers(column)))]);
    }

    // The two builds may sum in vectors of different widths.
    private static void AssertClose(Column expected, double[]? actual) =>
        Assert.Equal(expected.Values.ToArray(), actual!, (a, b) =>
            a.Equals(b) || Math.Abs(a - b) <= 1e-6 * (1 + Math.Abs(a))
        );
}
