using MathNet.Numerics.Distributions;

namespace NativeSem.Tests;

public sealed class SensitivityTests
{
    private const string Draws = "'m': 10, 'seed': 1, ";

    private static Table Data => Pupils.Of(150, 1, between: 0).Only("y1", "y2", "y3", "sex");

    [Theory]
    [InlineData("", -1)]
    [InlineData("'shift.group': {'sex': 1}", 1)]
    public void A_mean_moves_by_the_shift_times_the_share_that_is_missing(string options, int sex)
    {
        double[] y = Data["y2"].Values.ToArray(),
            seen = [.. y.Where(double.IsFinite)],
            sexes = Data["sex"].Values.ToArray();
        double slope =
            y.Where((value, row) => double.IsNaN(value) && (sex < 0 || sexes[row] == sex)).Count()
            * Math.Sqrt(seen.Average(value => Math.Pow(value - seen.Average(), 2)))
            / y.Length;
        double[] means = First(
            Calls.Run(
                "sensitivity",
                Draws + "'model': 'y2 ~ 1; y2 ~~ y1', 'shift': {'y2': [1, -0.5]}, " + options,
                Data
            ),
            "est"
        );
        Assert.Equal(
            Calls.Fit("y2 ~ 1; y2 ~~ y1", "", [.. Calls.Run("impute", Draws, Data)]).Column("est")[0],
            means[1],
            1e-9
        );
        Assert.Equal(-0.5 * slope, means[0] - means[1], 1e-6);
        Assert.Equal(slope, means[2] - means[1], 1e-6);
    }

    [Fact]
    public void At_a_tipping_point_the_interval_touches_zero()
    {
        const string Model = Draws + "'model': 'y2 ~ 1; y2 ~~ y1', ";
        Table tipping = Calls.Run("sensitivity", Model + "'shift.variables': 'y2'", Data)["tipping"];
        foreach (
            (string side, string limit, int step) in new[]
            {
                ("tips.below", "ci.upper", 0),
                ("tips.above", "ci.lower", 1),
            }
        )
        {
            Assert.Equal(
                0,
                First(
                    Calls.Run(
                        "sensitivity",
                        Model + $"'shift': {{'y2': {Wording.Number(tipping[side][0], "R")}}}",
                        Data
                    ),
                    limit
                )[step],
                1e-3
            );
        }
    }

    [Fact]
    public void An_item_moves_on_its_latent_response()
    {
        // Half of a balanced item is missing completely at random, so a shift of 1 leaves ¼ + Φ(−1)/2 in its low
        // category.
        Table data = Pupils
            .Of(800, 2, missing: 0, between: 0)
            .Only("y1", "y2")
            .With("y2", (y, row) => row % 2 == 0 ? double.NaN
                : y > 0 ? 1
                : 0);
        double[] thresholds = First(
            Calls.Run("sensitivity", Draws + "'model': 'y2 | t1; y2 ~~ y1', 'ordered': 'y2', 'shift': {'y2': 1}", data),
            "est"
        );
        Assert.Equal(
            Normal.InvCDF(0, 1, (Normal.CDF(0, 1, thresholds[0]) + Normal.CDF(0, 1, thresholds[0] - 1)) / 2),
            thresholds[1],
            0.02
        );
    }

    [Theory]
    [InlineData("'shift': {'y1': 1}", "no imputed values")]
    [InlineData("'shift': [1]", "which columns")]
    [InlineData("'shift': {'y2': [1, 2], 'y3': 1}", "as many shifts")]
    [InlineData("'shift': {'y2': 1}, 'shift.group': 'a'", "label of the option group")]
    public void An_unclear_shift_is_refused(string options, string message) =>
        Calls.Refused(message, () => Calls.Run("sensitivity", "'model': 'y2 ~ y1', " + options, Data));

    // The first parameter at each shift.
    private static double[] First(TableSet result, string column) =>
        [.. result["sensitivity"][column].Values.ToArray().Where((_, row) => row % result["tipping"].Rows == 0)];
}
