using NativeSem.Model;

namespace NativeSem.Tests.Syntax;

public sealed class ParameterFunctionTests
{
    private const string Start = "y ~ a*x1 + b*x2 + c*x3\n";
    private static readonly double[] Point = [0.3, 0.7, -2];

    /// <summary>The values are R's, at a = 0.3, b = 0.7 and c = -2.</summary>
    public static TheoryData<string, double> Expressions =>
        new()
        {
            { "a - b - c", 1.6 },
            { "a / b / c * a", -0.06428571428571429 },
            { "-a^2", -0.09 },
            { "a^b^c", 0.08568415533018248 },
            { "a^-b*c", -4.64563534623966 },
            { "c**2 + c^3", -4 },
            { "2^-c^2", 0.0625 },
            { "a - -b + +c", -1 },
            { "e*a + e/b", 0.363 },
            { "pi*a", 0.9424777960769379 },
            { "exp(a*c)", 0.5488116360940264 },
            { "log(a)", -1.203972804325936 },
            { "log(a, b)", 3.375546347692838 },
            { "log2(a)", -1.736965594166206 },
            { "log10(b)", -0.1549019599857432 },
            { "log1p(a)", 0.2623642644674911 },
            { "log1p(a*1e-12)", 2.99999999999955e-13 },
            { "sqrt(a + b^2)", 0.8888194417315588 },
            { "abs(c) + abs(a)", 2.3 },
            { "sin(a)*cos(b)", 0.226026321249623 },
            { "tan(c)", 2.185039863261519 },
            { "asin(a) + acos(b)", 1.100091484199541 },
            { "atan(c)", -1.10714871779409 },
            { "sinh(a)/cosh(c)", 0.08094217272345849 },
            { "tanh(c)", -0.9640275800758169 },
            { "atanh(b)", 0.8673005276940531 },
            { "pnorm(c)", 0.02275013194817921 },
            { "pnorm(5*c)", 7.619853024160527e-24 },
            { "qnorm(a)", -0.5244005127080407 },
            { "dnorm(c)", 0.05399096651318806 },
            { "plogis(c)", 0.1192029220221175 },
            { "qlogis(b)", 0.8472978603872034 },
            { "min(a, b, c)", -2 },
            { "max(c, a, b)", 0.7 },
            { "sum(a, b*c, c)", -3.1 },
            { "prod(c(a, b, c))", -0.42 },
            { "mean(c(a, b, c))", -0.3333333333333334 },
        };

    [Theory]
    [MemberData(nameof(Expressions))]
    public void An_expression_has_the_value_of_R_and_the_gradient_of_finite_differences(string text, double expected)
    {
        const double Step = 1e-6;
        ParameterFunction function = Models
            .Expand($"{Start}d := {text}\ne := a*b")
            .Definitions.Single(d => d.Name == "d")
            .Function;
        double[] gradient = new double[function.Rows.Count];
        Assert.Equal(expected, function.Evaluate(Point), 1e-13 * Math.Abs(expected));
        Assert.Equal(function.Evaluate(Point), function.Evaluate(Point, gradient));
        for (int row = 0; row < Point.Length; row++)
        {
            double At(double shift) => function.Evaluate([.. Point.Select((x, i) => i == row ? x + shift : x)]);
            int index = function.Rows.ToList().IndexOf(row);
            Assert.Equal((At(Step) - At(-Step)) / (2 * Step), index < 0 ? 0 : gradient[index], 1e-7);
        }
    }

    [Fact]
    public void Threads_can_share_a_function()
    {
        ParameterFunction function = Models.Expand(Start + "d := a*b + c").Definitions[0].Function;
        Parallel.For(0, 20_000, i =>
        {
            double[] gradient = new double[3];
            Assert.Equal(2 * i + 1, function.Evaluate([i, 2, 1], gradient));
            Assert.Equal([2, i, 1], gradient);
        });
    }

    [Fact]
    public void Constraints_and_bounds_are_zero_or_positive_when_they_hold()
    {
        ParameterTable table = Models.Expand("y ~ lower(-1)*upper(1)*a*x1 + b*x2 + c*x3\na == 2*b\na < b\nc >= 1");
        Assert.Equal(
            [
                ("a == 2*b", true, -1.1),
                ("a < b", false, 0.4),
                ("c > 1", false, -3),
                ("y~x1 > -1", false, 1.3),
                ("y~x1 < 1", false, 0.7),
            ],
            table.Constraints.Select(c => (c.Text, c.IsEquality, Math.Round(c.Function.Evaluate(Point), 12)))
        );
    }

    [Fact]
    public void A_plain_equality_shares_a_coordinate_unless_one_side_is_fixed()
    {
        ParameterTable table = Models.Expand("f =~ m*x1 + a*x2 + b*x3 + c*x4\na == b\nc == m");
        Assert.Equal([-1, 0, 0, 1], table.Coordinate[..4]);
        Assert.Equal("c == m", Assert.Single(table.Constraints).Text);
    }

    [Fact]
    public void Definitions_follow_those_that_they_use() =>
        Assert.Equal(
            ["p", "r", "q", "s"],
            Models.Expand(Start + "p := a\nq := r\nr := b\ns := c").Definitions.Select(d => d.Name)
        );

    [Fact]
    public void Hypotheses_may_use_labels_plabels_and_definitions()
    {
        IReadOnlyList<Constraint> hypotheses = Models
            .Expand(Start + "d := a*b")
            .ParseConstraints("a == b; e == .p3.\ne := d + 1\nd := a * b");
        Assert.Equal([-0.4, 3.21], hypotheses.Select(c => Math.Round(c.Function.Evaluate(Point), 12)));
    }

    [Theory]
    [InlineData("", "nothing to test")]
    [InlineData("a > b", "equalities")]
    [InlineData("y ~ x1", "equalities")]
    [InlineData("a == z", "position 6 of the constraints: 'z' is neither")]
    [InlineData(".p99. == 0", "neither")]
    public void Other_hypotheses_are_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<SemException>(() => Models.Expand(Start).ParseConstraints(text)).Message);
}
