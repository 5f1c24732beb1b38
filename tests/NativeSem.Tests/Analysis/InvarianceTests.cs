using System.Text.RegularExpressions;

namespace NativeSem.Tests;

/// <summary>
/// Random analyses, each written in two ways. Their measures agree, or a warning says why not. NATIVESEM_FUZZ sets how
/// many.
/// </summary>
public sealed partial class InvarianceTests
{
    private static readonly int Count = int.TryParse(
        Environment.GetEnvironmentVariable("NATIVESEM_FUZZ"),
        out int count
    )
        ? count
        : 120;

    [Fact]
    public void Results_do_not_depend_on_how_the_analysis_is_written()
    {
        string?[] outcomes = [.. Enumerable.Range(0, Count).AsParallel().AsOrdered().Select(Outcome)];
        string[] faults = [.. outcomes.OfType<string>().Where(outcome => outcome.Length > 0)];
        Assert.True(faults.Length == 0, $"{faults.Length} faults:\n{string.Join('\n', faults.Take(40))}");

        // Warnings must not be what makes it pass.
        Assert.InRange(outcomes.Count(outcome => outcome is null), 0.7 * Count, Count);
    }

    // Null if all agrees, nothing if the analysis is refused or warned of, and else the fault.
    private static string? Outcome(int seed)
    {
        var analysis = new RandomCase(seed);
        Writing other = Writing.Draw(new Random(~seed));
        Result plain = Result.Of(analysis, new Writing()),
            changed = Result.Of(analysis, other);
        string[] unlike =
        [
            .. plain
                .Numbers.Keys.Union(changed.Numbers.Keys)
                .Where(name => !Agree(plain[name], changed[name]))
                .Select(name => $"{name} {plain[name]} and {changed[name]}"),
        ];
        Result? silent = Array.Find([plain, changed], result =>
            result.Said.Length == 0 && double.IsNaN(result["rmsea"] + result["errors"])
        );
        return silent is not null ? $"{seed} ({analysis}): NaN with no warning"
            : unlike.Length == 0 ? (plain.Numbers.Count > 0 ? null : "")
            : Excuse().IsMatch(plain.Said + changed.Said)
            && (plain.Said.Length > 0 || IsBlank(changed, plain))
            && (changed.Said.Length > 0 || IsBlank(plain, changed))
                ? ""
            : $"{seed} ({analysis}; {other}): {string.Join(", ", unlike.OrderBy(one => one.Contains("NaN", StringComparison.Ordinal)).Take(3))}. {plain.Said} || {changed.Said}".ReplaceLineEndings(
                " "
            );
    }

    // Whether it has NaN wherever it departs from the other.
    private static bool IsBlank(Result result, Result other) =>
        other.Numbers.Keys.All(name =>
            name is "npar" or "ntotal" || double.IsNaN(result[name]) || Agree(result[name], other[name])
        );

    private static bool Agree(double a, double b) => a.Equals(b) || Math.Abs(a - b) <= 1e-3 + (2e-4 * Math.Abs(a));

    // A factor can have a negative variance only if it has a marker, so the two writings are then different models.
    [GeneratedRegex(
        @"along a ridge|local optimum|not identified at these|did not converge|variance [fg]\d? ~~ \w+ is negative"
    )]
    private static partial Regex Excuse();

    private sealed record Result(Dictionary<string, double> Numbers, string Said)
    {
        public double this[string name] => Numbers.GetValueOrDefault(name, double.NaN);

        public static Result Of(RandomCase analysis, Writing writing)
        {
            try
            {
                Fitted fit = analysis.Fit(writing),
                    restricted = analysis.Fit(writing, restricted: true);

                // These have units, or weigh the variables as they are coded.
                Dictionary<string, double> numbers = fit.Result["measures"]
                    .Texts()
                    .Where(name => !Regex.IsMatch(name, "rmr|gfi|logl|aic|bic"))
                    .ToDictionary(name => name, name => fit[name]);
                numbers["errors"] = fit.Column("se").Any(se => se > 0) ? 1 : double.NaN;
                if (restricted["df"] > fit["df"] && double.IsFinite(fit["rmsea"] + restricted["rmsea"]))
                {
                    string method = fit["chisq.scaled"] > 0 ? "'method': 'satorra.2000'" : "";
                    numbers["difference"] = Calls.Run("compare", method, [.. fit.Inputs(), .. restricted.Inputs(2)])[
                        "compare"
                    ]["chisq.diff"][1];
                }

                return new Result(numbers, fit.Warnings + restricted.Warnings);
            }
            catch (SemException refusal)
            {
                return new Result([], refusal.Message);
            }
        }
    }
}
