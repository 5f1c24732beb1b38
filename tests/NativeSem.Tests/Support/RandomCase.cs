using System.Globalization;
using MathNet.Numerics.Distributions;

namespace NativeSem.Tests;

/// <summary>Ways to write one analysis, none of which should matter.</summary>
internal sealed record Writing
{
    /// <summary>Added to the covariate before its square and its product are formed.</summary>
    public double CovariateOrigin { get; init; }

    /// <summary>The time of the first wave.</summary>
    public double TimeOrigin { get; init; }

    /// <summary>If not 0, it seeds new units and origins for the variables.</summary>
    public int Units { get; init; }

    /// <summary>If not 0, it seeds a new order of the items and the lines, and so new markers.</summary>
    public int Order { get; init; }

    public bool StdLv { get; init; }

    public static Writing Draw(Random random) =>
        new()
        {
            CovariateOrigin = random.GetItems([0.0, 30, 200, 1000], 1)[0],
            TimeOrigin = random.GetItems([0.0, 14, 18, 60], 1)[0],
            Units = random.Next(2) * random.Next(1, 1000),
            Order = random.Next(3) * random.Next(1, 1000),
            StdLv = random.Next(2) == 0,
        };
}

/// <summary>A random model, population, missing-data design and method. The data do not come from the core.</summary>
internal sealed class RandomCase
{
    private static readonly string[] Families =
    [
        "factors",
        "clusters",
        "bifactor",
        "second-order",
        "growth",
        "quadratic",
        "basis",
        "paths",
    ];
    private static readonly string[] Designs =
    [
        "none",
        "mcar",
        "mcar",
        "mar",
        "mar",
        "dropout",
        "skip",
        "apart",
        "covariate",
    ];

    private static readonly string[] Methods =
    [
        "",
        "'estimator': 'MLR'",
        "'estimator': 'MLR', 'aux': 'a'",
        "'information': 'expected'",
        "'missing': 'ml.x'",
        "'missing': 'two.stage'",
        "'missing': 'robust.two.stage', 'aux': 'a', 'test': 'scaled.shifted'",
        "'missing': 'two.stage', 'h1.information': 'structured'",
        "'missing': 'two.stage', 'estimator': 'GLS'",
        "'missing': 'listwise', 'estimator': 'MLMV'",
        "'missing': 'listwise', 'estimator': 'MLR'",
        "'estimator': 'FIGLS'",
        "'estimator': 'MLR', 'group': 'site'",
        "'missing': 'two.stage', 'group': 'site'",
        "'estimator': 'MLR', 'group': 'site', 'group.equal': ['loadings', 'intercepts']",
        "'missing': 'two.stage', 'group': 'site', 'group.equal': ['loadings', 'intercepts']",
    ];

    private readonly string family;
    private readonly string design;
    private readonly string method;
    private readonly int covariates;
    private readonly int rows;
    private readonly int items;
    private readonly Dictionary<string, double[]> columns = [];

    public RandomCase(int seed)
    {
        var random = new Random(seed);
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
        (family, design, method, rows) = (Pick(Families), Pick(Designs), Pick(Methods), Pick(150, 400, 1000));
        (covariates, items) = (
            Pick(0, 1, 2, 3),
            IsGrowth || family == "paths" ? 5
            : family == "clusters" ? 6
            : 9
        );
        covariates = family == "paths" ? Math.Max(1, covariates) : covariates;

        // Equal intercepts of observed outcomes hold at one origin only, and do not identify the means of two orders.
        method = family is "paths" or "second-order" && method.Contains("group.equal") ? "'group': 'site'" : method;
        Generate(random);
        Remove(random);
    }

    private bool IsGrowth => family is "growth" or "quadratic" or "basis";

    public override string ToString() => $"{family}, {design}, {covariates} covariates, {rows} rows, {method}";

    /// <param name="writing">How to write it.</param>
    /// <param name="restricted">Whether the covariate z, if there is one, loses its effect.</param>
    public Fitted Fit(Writing writing, bool restricted = false)
    {
        Random? order = writing.Order == 0 ? null : new Random(writing.Order);
        string[] lines = [.. Lines(writing, order), .. Regressions(restricted)];
        order?.Shuffle(lines);
        string options =
            family == "bifactor" ? "'orthogonal': true,"
            : IsGrowth ? "'type': 'growth',"
            : "";
        options += writing.StdLv && !IsGrowth ? "'std.lv': true," : "";
        return Calls.Fit(string.Join("; ", lines), options + method, Data(writing));
    }

    private static string Text(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    private string[] Lines(Writing writing, Random? order)
    {
        string Measures(string factor, string prefix, int first, int count)
        {
            string[] names = [.. Enumerable.Range(first, count).Select(j => $"{prefix}{j}")];
            order?.Shuffle(names);
            return $"{factor} =~ {string.Join(" + ", names)}";
        }

        string Grows(string factor, int power) =>
            $"{factor} =~ "
            + string.Join(
                " + ",
                Enumerable
                    .Range(0, 5)
                    .Select(t =>
                        family == "basis" && power == 1 && t is > 0 and < 4
                            ? $"y{t + 1}"
                            : $"{Text(Math.Pow(writing.TimeOrigin + t, power))}*y{t + 1}"
                    )
            );

        string[] three = [.. Enumerable.Range(0, 3).Select(k => Measures($"f{k + 1}", "y", (3 * k) + 1, 3))];
        return family switch
        {
            "factors" => three,
            "clusters" => [Measures("g", "y", 1, 6)],
            "bifactor" => [.. three, Measures("g", "y", 1, 9)],
            "second-order" => [.. three, Measures("g", "f", 1, 3)],
            "quadratic" => [Grows("i", 0), Grows("s", 1), Grows("q", 2)],
            "paths" => ["y3 ~ y1 + y2", "y4 ~ y3", "y5 ~ y3 + y1"],
            _ => [Grows("i", 0), Grows("s", 1)],
        };
    }

    private IEnumerable<string> Regressions(bool restricted)
    {
        string outcomes = family switch
        {
            "factors" => "f1 + f2 + f3",
            "quadratic" => "i + s + q",
            "paths" => "y1 + y2",
            _ => IsGrowth ? "i + s" : "g",
        };
        string z = restricted ? "0*z" : "z";
        return covariates switch
        {
            0 => [],
            1 => [$"{outcomes} ~ x + {z}"],
            2 => [$"{outcomes} ~ x + x2 + {z}"],
            _ => [$"{outcomes} ~ x + x2 + z + {(restricted ? "0*xz" : "xz")}"],
        };
    }

    private void Generate(Random random)
    {
        double Draw() => Normal.Sample(random, 0, 1);
        double[] loadings = [.. Enumerable.Range(0, items).Select(_ => 0.4 + (0.5 * random.NextDouble()))];
        (double shared, double misfit) = (0.3 + (0.5 * random.NextDouble()), 0.4 * random.NextDouble());
        foreach (string name in Enumerable.Range(1, items).Select(j => $"y{j}").Concat(["x", "z", "a", "site"]))
        {
            columns[name] = new double[rows];
        }

        for (int row = 0; row < rows; row++)
        {
            (double x, double z, double minor) = (3 * Draw(), random.Next(2), misfit * Draw());
            double g = (0.1 * x) + (0.3 * z) + Draw();
            double[] own = [Draw(), Draw(), Draw()];
            for (int j = 0; j < items; j++)
            {
                double time = family == "basis" ? 2 * Math.Sqrt(j) : j;
                double signal = IsGrowth
                    ? g + ((0.5 + (0.4 * own[0])) * time) + (family == "quadratic" ? 0.1 * (1 + own[1]) * j * j : 0)
                    : loadings[j] * ((shared * g) + (Math.Sqrt(1 - (shared * shared)) * own[j / 3]));
                columns[$"y{j + 1}"][row] = signal + (0.6 * Draw()) + (j % 3 == 1 ? minor : 0);
            }

            (columns["x"][row], columns["z"][row], columns["site"][row]) = (x, z, row % 2);
            columns["a"][row] = columns["y2"][row] + Draw();
        }
    }

    private void Remove(Random random)
    {
        for (int row = 0; row < rows; row++)
        {
            bool high = columns["y1"][row] > 0;
            string[] lost = design switch
            {
                "mcar" => [.. Enumerable.Range(1, items).Where(_ => random.NextDouble() < 0.12).Select(j => $"y{j}")],
                "mar" =>
                [
                    .. Enumerable.Range(2, 3).Where(_ => random.NextDouble() < (high ? 0.4 : 0.1)).Select(j => $"y{j}"),
                ],
                "dropout" => random.NextDouble() < (high ? 0.4 : 0.15) ? ["y4", "y5"]
                : random.Next(5) == 0 ? ["y5"]
                : [],
                "skip" => columns["z"][row] == 1 ? ["y5"] : [],
                "apart" => row % 4 < 2 ? ["y2"] : ["y5"],
                "covariate" => random.Next(5) == 0 ? ["x"]
                : random.Next(5) == 0 ? ["y3"]
                : [],
                _ => [],
            };
            Array.ForEach(lost, name => columns[name][row] = double.NaN);
        }
    }

    // The waves of a growth model have to keep one unit and origin.
    private Table Data(Writing writing)
    {
        Dictionary<string, double[]> all = new(columns)
        {
            ["x"] = [.. columns["x"].Select(x => x + writing.CovariateOrigin)],
        };
        all["x2"] = [.. all["x"].Select(x => x * x)];
        all["xz"] = [.. all["x"].Zip(all["z"], (x, z) => x * z)];
        foreach ((int j, string name) in all.Keys.Where(name => writing.Units != 0 && name != "site").Index().ToList())
        {
            var random = new Random((writing.Units * 100) + (IsGrowth && name[0] == 'y' ? 0 : j));
            double scale = Math.Pow(10, random.Next(-3, 4)) * (random.Next(4) == 0 ? -1 : 1),
                shift = random.Next(-50, 50);
            all[name] = [.. all[name].Select(value => (value + shift) * scale)];
        }

        return Samples.Of([.. all.Keys], [.. all.Values]);
    }
}
