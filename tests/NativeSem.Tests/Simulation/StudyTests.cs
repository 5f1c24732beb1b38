namespace NativeSem.Tests;

public sealed class StudyTests : IDisposable
{
    private const string Design = """
        'conditions': [{'n': 6, 'labels': {'size': 'tiny'}}, {'n': 200}],
        'shared': {'population': 'y ~ 0.3*x', 'model': 'y ~ x', 'ampute': {'variables': 'y', 'rate': 0.5},
            'measures': []}
        """;

    private readonly string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());

    private string Saved => $"'checkpoint': {Calls.Quoted(path)}";

    public void Dispose() => File.Delete(path);

    [Fact]
    public void Threads_and_a_resume_from_a_torn_checkpoint_give_the_same_frame()
    {
        string?[] expected = Cells(Run("'replications': 30, 'seed': 5, 'threads': 1"));
        Run($"'replications': 20, 'seed': 5, 'threads': 3, {Saved}");
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^700]);
        Assert.Equal(expected, Cells(Run($"'replications': 30, {Saved}")));
        Assert.Equal(61, File.ReadAllLines(path).Length);
    }

    [Fact]
    public void A_checkpoint_of_format_1_is_resumed_whole()
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Simulation", "checkpoint-format-1.jsonl"), path);
        Assert.Equal(0, Calls.Run("study.pending", $"{Design}, 'replications': 2, {Saved}")["pending"].Rows);
        Literal.Near(
            Run("'replications': 3, 'seed': 5")["est"].Values.ToArray(),
            Run($"'replications': 3, {Saved}")["est"].Values.ToArray(),
            1e-6
        );
    }

    [Fact]
    public void A_file_that_is_not_this_studys_checkpoint_is_refused_and_left_alone()
    {
        Run($"'replications': 1, 'seed': 5, {Saved}");
        Calls.Refused("another seed", () => Run($"'replications': 1, 'seed': 6, {Saved}"));
        Calls.Refused("another design", () =>
            Calls.Run("study", $"{Design.Replace("200", "201")}, 'replications': 1, {Saved}")
        );
        File.WriteAllText(path, "my notes");
        Calls.Refused("not a study checkpoint", () => Run($"'replications': 1, {Saved}"));
        Assert.Equal("my notes", File.ReadAllText(path));
    }

    [Fact]
    public void Failures_are_recorded_and_the_summary_follows_the_definitions()
    {
        Table frame = Run("'replications': 400, 'seed': 1"),
            summary = Calls.Run("study.summary", "", frame)["summary"];
        int[] failed = [.. Enumerable.Range(0, frame.Rows).Where(row => frame["status"].Text(row) == "failed")];
        Assert.InRange(failed.Length, 50, 300);
        Assert.All(failed, row => Assert.NotEmpty(frame["message"].Text(row)!));
        Assert.Equal(
            [400, failed.Length, 400 - failed.Length],
            [summary["replications"][0], summary["failed"][0], summary["used"][0]]
        );

        int[] slopes =
        [
            .. Enumerable.Range(0, frame.Rows).Where(row => frame["n"][row] == 200 && frame["term"].Text(row) == "y~x"),
        ];
        double[] errors = [.. slopes.Select(row => frame["est"][row] - 0.3)];
        int at = summary.Rows - 3;
        Literal.Near(
            [
                0.3,
                errors.Average(),
                MathNet.Numerics.Statistics.Statistics.StandardDeviation(errors) / 20,
                Math.Sqrt(errors.Average(error => error * error)),
            ],
            [summary["truth"][at], summary["bias"][at], summary["bias.mcse"][at], summary["rmse"][at]],
            1e-7
        );

        // The slope's error is about 1/√100, so a test of 0.3 has a power of 0.85.
        Literal.Near([0.95, 0.85], [summary["coverage"][at], summary["rejection"][at]], 0.05);
    }

    [Theory]
    [InlineData("'variables': 'y'", "'variables': 'w'", "condition 1.*'w' is not in the data")]
    [InlineData("0.3*x", "0.3*x; x ~~ 2*y", "condition 1.*not positive definite")]
    [InlineData("{'n': 200}", "{'n': 200, 'analyses': {'a': {'estimator': 'MLM'}}}", "condition 2.*analysis 'a'.*MLM")]
    [InlineData("{'n': 200}", "{'n': 200, 'measures': 'rmsae'}", "Did you mean 'rmsea'")]
    [InlineData("{'n': 200}", "{'n': 200, 'lables': {}}", "Did you mean 'labels'")]
    public void A_bad_condition_is_refused_before_any_work(string part, string replacement, string reason)
    {
        Calls.Refused(reason, () =>
            Calls.Run("study", $"{Design.Replace(part, replacement)}, 'replications': 1000000, {Saved}")
        );
        Assert.False(File.Exists(path));
    }

    private static Table Run(string options) => Calls.Run("study", $"{Design}, {options}")["study"];

    private static string?[] Cells(Table frame) =>
        [
            .. frame.Columns.SelectMany(column =>
                Enumerable
                    .Range(0, frame.Rows)
                    .Select(row => column.IsCoded ? column.Text(row) : Wording.Number(column[row], "R"))
            ),
        ];
}
