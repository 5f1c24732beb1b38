using MathNet.Numerics.Statistics;

namespace NativeSem.Tests;

public sealed class GenerationTests
{
    private const string Pair = "'population': 'y ~ 2*x + 5*1; x ~ 1*1; y ~~ 5*y', 'n': 300000, 'seed': 1";

    private static readonly Table Complete = Simulate(Pair.Replace("300000", "40000"));

    [Theory]
    [InlineData("", 0, 0)]
    [InlineData("'skewness': 1.5, 'kurtosis': 4", 1.5, 4)]
    [InlineData("'kurtosis': {'y': -0.8}", 0, -0.8)]
    [InlineData("'t.df': 12", 0, 0.75)]
    public void Data_have_the_moments_and_shape_of_their_population(string shape, double skewness, double kurtosis)
    {
        Table data = Simulate($"{Pair}, {shape}");
        (double[] x, double[] y) = (data["x"].Values.ToArray(), data["y"].Values.ToArray());
        Literal.Near([1, 7, 1, 9, 2], [x.Mean(), y.Mean(), x.Variance(), y.Variance(), x.Covariance(y)], 0.012);
        Literal.Near([skewness, kurtosis], [y.Skewness(), y.Kurtosis()], 0.06);
    }

    [Fact]
    public void Thresholds_are_in_standard_deviations()
    {
        Table data = Simulate($"{Pair}, 'thresholds': {{'y': [-1, 0]}}, 'categories': {{'x': 4}}");
        double[] Shares(string name) =>
            [
                .. data[name]
                    .Values.ToArray()
                    .CountBy(code => code)
                    .OrderBy(pair => pair.Key)
                    .Select(pair => pair.Value / 3e5),
            ];
        Literal.Near([0.1587, 0.3413, 0.5, 0.25, 0.25, 0.25, 0.25], [.. Shares("y"), .. Shares("x")], 0.003);
    }

    // The share that is missing in each quartile of x.
    [Theory]
    [InlineData("'rate': 0.2", 0.2, 0.2, 0.2, 0.2)]
    [InlineData("'rate': 0.25, 'mechanism': 'strong', 'on': 'x'", 0, 0, 0, 1)]
    [InlineData("'rate': 0.5, 'mechanism': 'weak', 'on': 'x'", 0.25, 0.25, 0.75, 0.75)]
    [InlineData("'rate': 0.3, 'mechanism': 'linear', 'on': 'x'", 0, 0, 0.6, 0.6)]
    [InlineData("'rate': 0.3, 'mechanism': 'nonlinear', 'on': 'x'", 0.6, 0, 0, 0.6)]
    [InlineData("'probabilities': [1, 0.1], 'cuts': 0.25, 'on': 'x'", 1, 0.1, 0.1, 0.1)]
    public void A_rule_removes_values_where_it_says(string rule, double first, double second, double third, double last)
    {
        Column y = Calls.Run("ampute", $"'seed': 1, 'rules': {{'variables': 'y', {rule}}}", Complete)["data"]["y"];
        Literal.Near(
            [first, second, third, last],
            [
                .. Enumerable
                    .Range(0, y.Length)
                    .OrderBy(row => Complete["x"][row])
                    .Chunk(y.Length / 4)
                    .Select(quartile => quartile.Average(row => double.IsNaN(y[row]) ? 1 : 0)),
            ],
            0.015
        );
    }

    [Theory]
    [InlineData("'variables': ['x', 'y'], 'rate': 0.4", 0.16)]
    [InlineData("'variables': ['x', 'y'], 'rate': 0.4, 'jointly': true", 0.4)]
    [InlineData("'forms': [['x'], ['y'], ['x', 'y']], 'shares': [2, 2, 1]", 0.2)]
    public void Variables_go_missing_separately_jointly_or_by_form(string rule, double both)
    {
        Table data = Calls.Run("ampute", $"'seed': 1, 'rules': {{{rule}}}", Complete)["data"];
        Assert.Equal(
            both,
            Enumerable
                .Range(0, data.Rows)
                .Average(row => double.IsNaN(data["x"][row]) && double.IsNaN(data["y"][row]) ? 1 : 0),
            0.008
        );
    }

    [Theory]
    [InlineData("'population': 'x ~~ 1.2*y'", "not positive definite in 'x' and 'y'")]
    [InlineData("'population': 'y ~ 1.1*x', 'standardized': true", "residual variance of 'y'")]
    [InlineData("'population': 'f =~ 0.7*x + y'", "'f=~y' no value")]
    [InlineData("'population': 'y ~ 0.5*x', 'skewness': 3", "cannot have skewness 3")]
    [InlineData("'population': 'y ~ 0.5*x', 'categories': {'Y': 3}", "Did you mean 'y'")]
    public void A_population_that_cannot_be_is_refused(string options, string reason) =>
        Calls.Refused(reason, () => Simulate("'n': 5, " + options));

    private static Table Simulate(string options) => Calls.Run("simulate", options)["data"];
}
