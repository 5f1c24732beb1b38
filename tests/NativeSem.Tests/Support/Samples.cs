using MathNet.Numerics.Distributions;

namespace NativeSem.Tests;

/// <summary>Seeded data that do not come from the code under test.</summary>
internal static class Samples
{
    public const string TwoFactors = "f =~ x1 + x2 + x3; g =~ x4 + x5 + x6";

    /// <summary>
    /// Six items x1 to x6 of two factors with a little misfit, covariates z1 and z2, and a group. The first items are
    /// missing at random given x3 and x6.
    /// </summary>
    public static Table Survey(int rows = 300, int seed = 1, double missing = 0.25, double misfit = 0.25)
    {
        var random = new Random(seed);
        double Draw() => Normal.Sample(random, 0, 1);
        double[][] columns = [.. Enumerable.Range(0, 9).Select(_ => new double[rows])];
        for (int row = 0; row < rows; row++)
        {
            (double z1, double z2, double minor) = (Draw(), Draw(), misfit * Draw());
            double f = (0.4 * z1) + Draw(),
                g = (0.5 * f) + (0.3 * z2) + Draw();
            for (int j = 0; j < 6; j++)
            {
                columns[j][row] =
                    j + ((1 + (0.1 * j)) * ((0.8 * (j < 3 ? f : g)) + (0.7 * Draw()) + (j % 3 == 0 ? minor : 0)));
            }

            (columns[6][row], columns[7][row], columns[8][row]) = (z1 + 2, z2, row % 3 == 0 ? 1 : 2);
            foreach (int j in (int[])[0, 1, 3, 4])
            {
                bool high = j < 3 ? columns[2][row] > 2 : columns[5][row] > 5;
                columns[j][row] = random.NextDouble() < missing * (high ? 1.5 : 0.5) ? double.NaN : columns[j][row];
            }
        }

        return Of(["x1", "x2", "x3", "x4", "x5", "x6", "z1", "z2", "group"], columns);
    }

    /// <summary>Equally correlated variables, each value missing at a rate.</summary>
    public static Table Correlated(int rows, int variables, double missing, int seed = 1)
    {
        var random = new Random(seed);
        double[] common = [.. Enumerable.Range(0, rows).Select(_ => Normal.Sample(random, 0, 1))];
        return Of(
            [.. Enumerable.Range(1, variables).Select(j => $"x{j}")],
            [
                .. Enumerable
                    .Range(0, variables)
                    .Select(_ =>
                        Array.ConvertAll(common, shared =>
                            random.NextDouble() < missing ? double.NaN : shared + Normal.Sample(random, 0, 1)
                        )
                    ),
            ]
        );
    }

    /// <summary>
    /// A true quadratic growth model of five waves with dropout, fitted with time counted from an origin. Its last
    /// estimate is the variance of the level at the first wave.
    /// </summary>
    public static Fitted Growth(int origin, string options)
    {
        var random = new Random(2);
        double[][] waves = [.. Enumerable.Range(0, 5).Select(_ => new double[600])];
        for (int row = 0; row < 600; row++)
        {
            (double level, double slope, double bend) = (
                Normal.Sample(random, 5, 1),
                Normal.Sample(random, 1, 0.6),
                Normal.Sample(random, 0.1, 0.2)
            );
            for (int t = 0; t < 5; t++)
            {
                waves[t][row] =
                    t > 2 && !(waves[t - 1][row] < 6 + (1.5 * t))
                        ? double.NaN
                        : level + (slope * t) + (bend * t * t) + Normal.Sample(random, 0, 0.8);
            }
        }

        string Factor(string name, int power) =>
            $"{name} =~ "
            + string.Join(" + ", Enumerable.Range(0, 5).Select(t => $"{(long)Math.Pow(origin + t, power)}*x{t + 1}"));
        return Calls.Fit(
            $"{Factor("i", 0)}; {Factor("s", 1)}; {Factor("q", 2)}; i ~~ a*i + b*s + c*q; s ~~ d*s + e*q; q ~~ f*q;"
                + $"first := a + 2*{origin}*b + {origin}^2*(2*c + d) + 2*{origin}^3*e + {origin}^4*f",
            "'type': 'growth'," + options,
            Of(["x1", "x2", "x3", "x4", "x5"], waves)
        );
    }

    /// <summary>Three variables whose sample correlations are exactly 0, for a multiple of four rows.</summary>
    public static Table Uncorrelated(int rows)
    {
        double[] Signs(int j) => [.. Enumerable.Range(0, rows).Select(row => row % 4 == 3 || row % 4 == j ? 1.0 : -1)];
        return Of(["x1", "x2", "x3"], [Signs(0), Signs(1), Signs(2)]);
    }

    public static Table Of(string[] names, double[][] columns) =>
        new("data", [.. names.Select((name, j) => Column.OfNumbers(name, columns[j]))]);

    /// <summary>The data with a column changed, cell by cell.</summary>
    public static Table With(this Table data, string name, Func<double, int, double> change) =>
        data with
        {
            Columns =
            [
                .. data.Columns.Select(column =>
                    column.Name != name
                        ? column
                        : column with
                        {
                            Values = column.Values.ToArray().Select(change).ToArray(),
                        }
                ),
            ],
        };

    public static Table Only(this Table data, params string[] names) =>
        data with
        {
            Columns = [.. names.Select(name => data[name])],
        };

    /// <summary>The items cut into three categories.</summary>
    public static Table Ordinal(this Table data) =>
        Enumerable
            .Range(0, 6)
            .Aggregate(data, (cut, j) => cut.With($"x{j + 1}", (value, _) => double.IsNaN(value) ? value
                    : value < j - 0.5 ? 1
                    : value < j + 0.6 ? 2
                    : 3));
}
