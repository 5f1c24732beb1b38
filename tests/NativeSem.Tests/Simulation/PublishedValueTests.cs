namespace NativeSem.Tests;

/// <summary>The analytic values of Zhang (2020).</summary>
public sealed class PublishedValueTests
{
    private const string Small = "f =~ 0.7*x1 + 0.7*x2 + 0.7*x3; g =~ 0.7*x4 + 0.7*x5 + 0.7*x6";
    private const string Large =
        "f =~ 0.7*x1 + 0.7*x2 + 0.7*x3 + 0.7*x4 + 0.7*x5 + 0.7*x6; g =~ 0.7*x7 + 0.7*x8 + 0.7*x9 "
        + "+ 0.7*x10 + 0.7*x11 + 0.7*x12";
    private const string OneFactor = "f =~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12";

    [Theory]
    [InlineData("'variables': 'x6'", 0.812, 0.173)]
    [InlineData("'variables': 'x1'", 0.650, 0.155)]
    [InlineData("'variables': 'x1', 'mechanism': 'strong', 'on': 'x2'", 0.594, 0.148)]
    public void Section_3_1(string rule, double f, double rmsea)
    {
        string model =
            Small
            + "; f ~~ 1*f + 0*g; g ~~ 1*g"
            + string.Concat(Enumerable.Range(1, 6).Select(j => $"; x{j} ~~ 0.51*x{j}; x{j} ~ 0*1"));
        Table found = Limits(Small + "; x1 ~~ 0.4*x2", model, $"'ampute': {{{rule}, 'rate': 0.2}}")["population"];
        Literal.Near(
            [0.812, 0.173, f, rmsea],
            [found["F"][0], found["rmsea"][0], found["F"][1], found["rmsea"][1]],
            5e-4
        );
    }

    [Fact]
    public void Sections_3_2_2_and_5_1_2()
    {
        TableSet found = Limits(
            "x ~~ 0.5*x; y ~~ 0.5*y",
            "y ~ 1*x; y ~~ y; x ~~ 0.5*x",
            "'ampute': {'variables': 'x', 'rate': 0.5}"
        );
        Literal.Near(
            [0.5887, 0.5135, 0.6101, 0.5887, 0.7378],
            [.. found["population"]["rmsea"].Values.Span, found["estimates"]["FIML"][1]],
            5e-5
        );
    }

    [Theory]
    [InlineData("f ~~ 0*g; x1 ~~ 0.2*x2", 2, 0.044, 0.977)]
    [InlineData("f ~~ 0.8*g; x1 ~~ 0.4*x2", 2, 0.105, 0.902)]
    [InlineData("f ~~ 0.4*g; x1 ~~ 0.3*x2; x3 ~~ 0.3*x4", 2, 0.113, 0.876)]
    [InlineData("f ~~ 0.6*g", 1, 0.129, 0.803)]
    public void Table_4_2(string rest, int factors, double rmsea, double cfi)
    {
        Table found = Limits($"{Large}; {rest}", factors == 1 ? OneFactor : Large.Replace("0.7*", ""), "")[
            "population"
        ];
        Literal.Near([rmsea, cfi], [found["rmsea"][0], found["cfi"][0]], 1e-3);
    }

    [Fact]
    public void Section_6_2_1_where_FIML_C_fails()
    {
        Table found = Limits(
            Large + "; f ~~ 0.2*g",
            OneFactor,
            "'ampute': {'variables': ['x7', 'x8', 'x9', 'x10', 'x11', 'x12'], 'jointly': true, "
                + "'rate': 0.5, 'mechanism': 'strong', 'on': 'x1'}"
        )["population"];
        Literal.Near(
            [0.057, -0.313, 0],
            [
                found["rmsea"][2] - found["rmsea"][0],
                found["cfi"][2] - found["cfi"][0],
                found["cfi"][3] - found["cfi"][0],
            ],
            1e-3
        );
    }

    // Three correlated scores, one of them outside the model, and forms: what the quadrature gives, a large sample
    // confirms.
    [Fact]
    public void The_limits_are_those_of_a_large_sample()
    {
        const string Population = Small + "; f ~~ 0.5*g; x1 ~~ 0.3*x4; z ~ 0.6*f",
            Model = "f =~ x1 + x2 + x3; g =~ x4 + x5 + x6";
        const string Rules = """
            [{'variables': ['x1', 'x4'], 'on': ['x3', 'x6'], 'rate': 0.3, 'mechanism': 'nonlinear'},
             {'variables': 'x2', 'on': ['z', 'x6'], 'probabilities': [0.1, 0.2, 0.8]},
                 {'forms': [['x5'], [], ['x1']], 'shares': [1, 2, 1]}]
            """;
        Table limits = Limits(Population, Model, $"'ampute': {Rules}")["population"];
        Table data = Calls.Run(
            "simulate",
            $"'population': '{Population}', 'standardized': true, 'n': 400000, 'seed': 1"
        )["data"];
        Table holes = Calls.Run("ampute", $"'rules': {Rules}, 'seed': 1", data)["data"];
        data = data with { Columns = [.. data.Columns.Select(column => holes.Find(column.Name) ?? column)] };
        (Fitted fiml, Fitted stages) = (Calls.Fit(Model, "", data), Calls.Fit(Model, "'missing': 'two.stage'", data));
        Literal.Near(
            [fiml["rmsea"], fiml["rmsea.corrected"], stages["rmsea.corrected"], fiml["cfi"]],
            [.. limits["rmsea"].Values.Span[1..], limits["cfi"][1]],
            4e-3
        );
    }

    private static TableSet Limits(string population, string model, string options) =>
        Calls.Run("population", $"'population': '{population}', 'standardized': true, 'model': '{model}', {options}");
}
