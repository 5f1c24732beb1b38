namespace NativeSem.Tests;

public sealed class ConstraintTests
{
    private const string Labelled = "f =~ x1 + a*x2 + b*x3; g =~ x4 + x5 + x6; ";

    private static readonly Table Data = Samples.Survey();

    // Each constraint has a way of being written without one.
    [Theory]
    [InlineData("a + 0 == 0.7", "f =~ x1 + 0.7*x2 + x3")]
    [InlineData("a > 1.6", "f =~ x1 + 1.6*x2 + x3")]
    [InlineData("a < 50; b > -50", "f =~ x1 + x2 + x3")]
    [InlineData("exp(a) == exp(b)", "f =~ x1 + c*x2 + c*x3")]
    [InlineData("a - b == 0; 2*b == 2*a; a > b", "f =~ x1 + c*x2 + c*x3")]
    [InlineData("a^2 + b^2 < 0.5; a - b == 0", "f =~ x1 + 0.5*x2 + 0.5*x3")]
    public void A_constraint_gives_the_fit_of_the_model_that_builds_it_in(string constraint, string equivalent)
    {
        Fitted constrained = Calls.Fit(Labelled + constraint, "", Data),
            direct = Calls.Fit(equivalent + "; g =~ x4 + x5 + x6", "", Data);
        Literal.Near(direct.Column("est"), constrained.Column("est"), 1e-6);
        Literal.Near(direct.Column("se"), constrained.Column("se"), 1e-5);
        Assert.Equal(direct["logl"], constrained["logl"], 1e-6);
    }

    [Fact]
    public void Effects_coding_identifies_a_factor_and_changes_no_index()
    {
        Fitted coded = Calls.Fit("f =~ NA*x1 + a*x1 + b*x2 + c*x3; g =~ x4 + x5 + x6; a + b + c == 3", "", Data);
        Fitted plain = Calls.Fit(Samples.TwoFactors, "", Data);
        Literal.Near(
            plain.Result["measures"]["value"].Values.ToArray(),
            coded.Result["measures"]["value"].Values.ToArray(),
            1e-6
        );
    }

    [Theory]
    [InlineData("a == 1; a + 0 == 2")]
    [InlineData("a > 2; a < 1")]
    [InlineData("a^2 == -1")]
    public void Constraints_that_cannot_be_met_are_refused(string constraints) =>
        Calls.Refused("cannot be met", () => Calls.Fit(Labelled + constraints, "", Data));

    [Fact]
    public void With_std_lv_each_first_loading_is_positive()
    {
        Table reversed = Data.With("x1", (value, _) => -value);
        double[] loadings = Calls
            .Fit("f =~ start(-1)*x1 + start(1)*x2 + start(1)*x3; g =~ x4 + x5 + x6", "'std.lv': true", reversed)
            .Column("est");
        Assert.Equal([1, -1, -1, 1, 1, 1], loadings[..6].Select(Math.Sign));
    }
}
