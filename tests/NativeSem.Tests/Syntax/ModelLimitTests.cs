using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

public sealed class ModelLimitTests
{
    private const string Start = "y ~ a*x\n";

    [Fact]
    public void Text_over_ten_megabytes_is_refused()
    {
        Assert.Contains("10 MB", Models.Refusal(Start + new string(' ', 10 << 20)));
        Assert.Contains("10 MB", Models.Refusal(Start + "#" + new string('語', 4 << 20)));
        Assert.Equal(2, Models.Expand(Start + new string('\n', 9 << 20)).CoordinateCount);
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("abs(", ")")]
    [InlineData("sum(c(", "))")]
    [InlineData("1^", "")]
    public void Nesting_is_limited_to_200(string open, string close)
    {
        string Nested(int depth, string inner) => Repeat(open, depth) + inner + Repeat(close, depth);
        Assert.Equal(1, Models.Expand($"{Start}d := {Nested(200, "a")}").Definitions[0].Function.Evaluate([1]));
        Assert.Contains("nested more than 200", Models.Refusal($"{Start}d := {Nested(201, "a")}"));
        Assert.Contains("nested more than 200", Models.Refusal($"y ~ {Nested(100_000, "1")}*x"));
    }

    [Fact]
    public void Variables_are_limited_to_1000()
    {
        Assert.Equal(999, Models.Expand($"f =~ {Sum("x", 999)}").Observed.Count);
        Assert.Contains("1,000 variables", Models.Refusal($"f =~ {Sum("x", 1000)}"));
        Assert.Contains("1,000 variables", Models.Refusal($"{Sum("y", 100_000)} ~ {Sum("x", 100_000)}"));
    }

    [Fact]
    public void Other_sizes_are_limited_too()
    {
        Assert.Contains("1,000 characters", Models.Refusal($"y ~ {new string('x', 1001)}"));
        Assert.Contains("1,000 values", Models.Refusal($"y ~ c({Repeat("1,", 1000)}1)*x"));
        Assert.Contains("1,000,000 parameters", Models.Refusal("y ~ x", new() { GroupCount = 400_000 }));
        Assert.Contains("100,000 definitions", Models.Refusal(Start + Repeat("a>0;", 100_001)));
    }

    [Fact]
    public void Long_flat_text_needs_no_deep_stack()
    {
        double[] gradient = new double[1];
        ParameterTable table = Models.Expand(
            $"y ~ {Repeat("a*x + ", 50_000)}{Repeat("a*", 50_000)}x\n"
                + $"d := {Repeat("a+", 199_999)}{Repeat("-", 100_000)}a"
        );
        Assert.Equal(400_000, table.Definitions[0].Function.Evaluate([2], gradient));
        Assert.Equal(200_000, gradient[0]);
    }

    [Fact]
    public void A_definition_that_is_used_twice_is_computed_once()
    {
        double[] gradient = new double[1];
        ParameterTable table = Models.Expand(Chain(1000, i => $"d{i} := d{i - 1} + d{i - 1}"));
        Assert.Equal(
            Math.Pow(2, 1000),
            table.Definitions.Single(d => d.Name == "d1000").Function.Evaluate([1], gradient)
        );
        Assert.Equal(Math.Pow(2, 1000), gradient[0]);
    }

    [Fact]
    public void Long_chains_of_definitions_work_or_are_refused()
    {
        Assert.Equal(3, Models.Expand(Chain(50_000, i => $"d{i} := d{i - 1}")).Definitions[^1].Function.Evaluate([3]));
        Assert.Contains("operations", Models.Refusal(Chain(50_000, i => $"d{i} := d{i - 1} + 1")));
        Assert.Contains("cycle", Models.Refusal(Chain(50_000, i => $"d{i} := d{i % 50_000 + 1}")));
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static string Sum(string stem, int count) =>
        string.Join(" + ", Enumerable.Range(1, count).Select(i => $"{stem}{i}"));

    /// <summary>Each definition comes before the one that it uses.</summary>
    private static string Chain(int length, Func<int, string> line) =>
        string.Join('\n', [Start, .. Enumerable.Range(1, length).Reverse().Select(line), "d0 := a"]);
}
