using System.Runtime.CompilerServices;
using NativeSem.Analysis;
using NativeSem.Imputation;

namespace NativeSem.Tests;

/// <summary>The manual's reference tables say what the core declares.</summary>
public sealed class ManualTests
{
    [Fact]
    public void The_options_of_a_fit_are_listed_as_they_are_declared() =>
        AssertListed("options.md", options => FitOptions.Read(options));

    [Fact]
    public void The_options_of_an_imputation_are_listed_as_they_are_declared() =>
        AssertListed("imputation.md", options => ImputationOptions.Read(options));

    [Theory]
    [InlineData("FIML", "fiml", true, false, false)]
    [InlineData("Two-stage", "two.stage", true, false, false)]
    [InlineData("Complete rows", "listwise", true, false, false)]
    [InlineData("Given moments", "listwise", false, false, false)]
    [InlineData("Ordinal", "pairwise", true, true, false)]
    [InlineData("Pooled moments", "listwise", true, false, true)]
    [InlineData("Pooled ordinal", "listwise", true, true, true)]
    public void Each_route_is_listed_with_what_it_offers(
        string title,
        string missing,
        bool rows,
        bool ordinal,
        bool pooled
    )
    {
        Route Of(string estimator) =>
            RouteChoice.Of(new Method(Estimator.Named(estimator), missing), rows, ordinal, pooled);
        string[] estimators = Of("ML").Estimators;
        (string[] Errors, string[] Tests)[] offers =
        [
            .. estimators.Where(name => Of(name).Discrepancy != Discrepancy.WLS).Select(name => Of(name).Offers),
        ];
        Assert.Equal(
            [
                Code(estimators),
                Code(offers.SelectMany(offer => offer.Errors)),
                Code(offers.SelectMany(offer => offer.Tests)),
            ],
            Page("options.md")
                .Single(line => line.StartsWith($"| {title} |", StringComparison.Ordinal))
                .Split('|', StringSplitOptions.TrimEntries)[3..6]
        );
    }

    [Theory]
    [InlineData("summary")]
    [InlineData("estimates")]
    [InlineData("standardized")]
    [InlineData("residuals")]
    [InlineData("modindices")]
    [InlineData("predict")]
    [InlineData("wald")]
    [InlineData("compare")]
    [InlineData("intervals")]
    [InlineData("diagram")]
    [InlineData("reliability")]
    [InlineData("report")]
    [InlineData("saturated")]
    [InlineData("missingness")]
    public void Every_option_of_an_operation_is_in_its_row(string operation)
    {
        // The unknown option is refused once the others have been read.
        var options = Options.Parse("""{"unknown": 1}""");
        Calls.Refused("unknown", () =>
            Operations.Find(operation)(new Request(options, [Samples.Survey(10)], Work.Quiet))
        );
        string row = Page("operations.md")
            .Last(line => line.StartsWith($"| `{operation}` |", StringComparison.Ordinal));
        Assert.NotEmpty(options.Declared);
        Assert.All(options.Declared, option => Assert.Contains($"`{option.Name}`", row));
    }

    private static void AssertListed(string page, Action<Options> read)
    {
        var options = Options.Parse(null);
        read(options);
        string[] declared =
        [
            .. options.Declared.Select(one =>
                $"| `{one.Name}` | {one.Takes} | {one.Default} | {one.Help} |".Replace("|  |", "| |")
            ),
        ];
        string[] lines = Page(page);
        IEnumerable<string> listed = lines
            .Index()
            .Where(line => line.Item == "| Option | Takes | Default | Meaning |")
            .SelectMany(header => lines.Skip(header.Index + 2).TakeWhile(line => line.StartsWith('|')));
        Assert.True(
            declared.Order().SequenceEqual(listed.Order()),
            $"{page} should have these rows:\n{string.Join('\n', declared)}"
        );
    }

    private static string Code(IEnumerable<string> names) => $"`{string.Join("`, `", names.Distinct())}`";

    private static string[] Page(string name, [CallerFilePath] string source = "") =>
        File.ReadAllLines(Path.Combine(Path.GetDirectoryName(source)!, "..", "..", "..", "docs", name));
}
