using System.Text.Json;
using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// A population to draw from: its moments, the shape of its variables, and where they are cut into categories.
/// </summary>
internal sealed class Population
{
    public const string GroupColumn = "group";

    private const int BlockRows = 512;

    private readonly PowerPolynomial[]? shapes;
    private readonly double? tailDf;

    /// <summary>
    /// For each variable its thresholds in standard deviations of the first group, or null if it is not cut.
    /// </summary>
    private readonly double[]?[] thresholds;

    /// <summary>For each group, U with U′U the correlation of the normal draws.</summary>
    private readonly Matrix[] roots;

    public Population(Options options, int groups, Table? parameterTable = null)
    {
        Moments = PopulationMoments.Read(options, groups, parameterTable);
        double[]?[] skewness = ByVariable(options, "skewness"),
            kurtosis = ByVariable(options, "kurtosis"),
            categories = ByVariable(options, "categories");
        (thresholds, tailDf) = (ByVariable(options, "thresholds"), options.Number("t.df"));
        if (skewness.Concat(kurtosis).Any(given => given is not null))
        {
            shapes = [.. Names.Select((name, j) => Shape(name, skewness[j], kurtosis[j]))];
        }

        if (tailDf <= 2 || (tailDf is not null && shapes is not null) || (groups > 1 && Names.Contains(GroupColumn)))
        {
            throw new SemException(
                tailDf is null
                    ? $"With several groups, no variable can be named '{GroupColumn}'."
                    : "t.df must be above 2, and does not go with skewness or kurtosis."
            );
        }

        thresholds = [.. Names.Select((name, j) => Cuts(name, thresholds[j], categories[j]))];
        roots = [.. Moments.Groups.Select(Root)];
    }

    public PopulationMoments Moments { get; }

    public IReadOnlyList<string> Names => Moments.Names;

    public bool IsCut => thresholds.Any(cuts => cuts is not null);

    public bool IsNormal => shapes is null && tailDf is null && !IsCut;

    /// <summary>The option n: the rows of each group.</summary>
    public static int[] ReadSizes(Options options) =>
        options.Numbers("n") is { Length: > 0 and <= 1000 } sizes
        && sizes.All(n => double.IsInteger(n) && n >= 1)
        && sizes.Sum() <= Array.MaxLength
            ? [.. sizes.Select(n => (int)n)]
            : throw new SemException("n must be a positive whole number of rows, or one for each group.");

    /// <summary>A sample with the given rows in each group. Categories are numbered from 1.</summary>
    public Table Draw(int[] sizes, RandomStream random, Work work)
    {
        double[][] columns = [.. Names.Select(_ => new double[sizes.Sum()])];
        Matrix normals = new(BlockRows, Names.Count),
            correlated = new(BlockRows, Names.Count);
        for (int group = 0, row = 0; group < sizes.Length; group++)
        {
            (double[] mean, double[] sd) = (Moments.Groups[group].Mean, Deviations(group));
            for (int left = sizes[group]; left > 0; left -= BlockRows)
            {
                work.Poll();
                int count = Math.Min(BlockRows, left);
                for (int i = 0; i < count; i++)
                {
                    double scale = tailDf is double df ? Math.Sqrt((df - 2) / random.ChiSquare(df)) : 1;
                    Vectors.Set(normals.Row(i), scale, random.Normals(Names.Count));
                }

                Product.Set(correlated.TopRows(count), normals.TopRows(count), roots[group]);
                for (int i = 0; i < count; i++, row++)
                {
                    for (int j = 0; j < columns.Length; j++)
                    {
                        columns[j][row] = mean[j] + (sd[j] * (shapes?[j].Apply(correlated[i, j]) ?? correlated[i, j]));
                    }
                }
            }
        }

        return Frame([.. columns.Select(Cut)], sizes);
    }

    /// <summary>Uncut rows whose means and covariances are exactly the population's.</summary>
    public Table Exact()
    {
        // Two rows for each variable, along one row of the Cholesky factor and against it, repeated to a fair size.
        int p = Names.Count,
            rows = 2 * p * (1 + (50 / p));
        Matrix[] factors = [.. Moments.Groups.Select(group => group.Factor!.Upper())];
        return Frame(
            [
                .. Names.Select(
                    (name, j) =>
                        Column.OfNumbers(
                            name,
                            Moments
                                .Groups.SelectMany(
                                    (group, g) =>
                                        Enumerable
                                            .Range(0, rows)
                                            .Select(row =>
                                                group.Mean[j]
                                                + ((row % 2 == 0 ? 1 : -1) * Math.Sqrt(p) * factors[g][row / 2 % p, j])
                                            )
                                )
                                .ToArray()
                        )
                ),
            ],
            [.. Moments.Groups.Select(_ => rows)]
        );
    }

    private static Table Frame(Column[] columns, int[] sizes) =>
        new(
            "data",
            sizes.Length == 1
                ? columns
                :
                [
                    .. columns,
                    Column.OfWholes(GroupColumn, sizes.SelectMany((size, group) => Enumerable.Repeat(group + 1, size))),
                ]
        );

    private static PowerPolynomial Shape(string name, double[]? skewness, double[]? kurtosis) =>
        (skewness ?? [0], kurtosis ?? [0]) is not ([double skew], [double kurt])
            ? throw new SemException("skewness and kurtosis are each one number, or a number for each named variable.")
            : PowerPolynomial.With(skew, kurt)
                ?? throw new SemException(
                    $"'{name}' cannot have skewness {Wording.Number(skew)} with excess kurtosis "
                        + $"{Wording.Number(kurt)}: the kurtosis must be above about 1.6 × skewness² − 1.1."
                );

    private static double[]? Cuts(string name, double[]? given, double[]? categories)
    {
        if (categories is not null)
        {
            return
                given is null
                && categories is [double count]
                && double.IsInteger(count)
                && count is >= 2 and <= OrdinalScale.MostCategories
                ? [.. Enumerable.Range(1, (int)count - 1).Select(k => Distributions.NormalQuantile(k / count))]
                : throw new SemException(
                    $"'{name}' needs either thresholds, or from 2 to {OrdinalScale.MostCategories} categories."
                );
        }

        return
            given is null
            || (
                given.Length is > 0 and < OrdinalScale.MostCategories
                && given.Zip(given.Skip(1)).All(pair => pair.First < pair.Second)
            )
            ? given
            : throw new SemException(
                $"The thresholds of '{name}' must rise, and number from 1 to {OrdinalScale.MostCategories - 1}."
            );
    }

    private double[] Deviations(int group) => [.. Moments.Groups[group].Covariance.Diagonal().Select(Math.Sqrt)];

    // The same numbers for every variable, or numbers for those that are named.
    private double[]?[] ByVariable(Options options, string option)
    {
        if (options.Raw(option)?.ValueKind != JsonValueKind.Object)
        {
            return [.. Enumerable.Repeat(options.Numbers(option), Names.Count)];
        }

        var named = options
            .Entries(option)
            .ToDictionary(
                entry => entry.Name,
                entry => Options.Items(entry.Value).Select(cell => Options.AsNumber(option, cell)).ToArray()
            );
        NumericColumns.Require(named.Keys, Names);
        return [.. Names.Select(named.GetValueOrDefault)];
    }

    private Matrix Root(NormalMoments group)
    {
        Matrix wanted = Elimination.Rescaled(group.Covariance, Elimination.UnitScales(group.Covariance));
        Matrix normal = shapes is null
            ? wanted
            : Matrix.Of(wanted.Rows, wanted.Rows, (i, j) =>
                j <= i ? 1 : shapes[i].NormalCorrelation(shapes[j], wanted[i, j])
            );
        return Cholesky.Try(normal)?.Upper()
            ?? throw new SemException(
                "Variables of this skewness and kurtosis cannot have the population's correlations: the normal ones "
                    + "behind them would not be positive definite."
            );
    }

    private Column Cut(double[] values, int variable)
    {
        if (thresholds[variable] is not double[] cuts)
        {
            return Column.OfNumbers(Names[variable], values);
        }

        (double mean, double sd) = (Moments.Groups[0].Mean[variable], Deviations(0)[variable]);
        return Column.OfWholes(
            Names[variable],
            values.Select(value =>
                1 + (Array.BinarySearch(cuts, (value - mean) / sd) is int place && place < 0 ? ~place : place)
            )
        );
    }
}
