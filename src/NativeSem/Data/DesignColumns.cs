using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>A sampling design in brief, over all groups. A count is 0 if its column was not given.</summary>
/// <param name="Clusters">The clusters.</param>
/// <param name="Strata">The strata.</param>
/// <param name="Effective">Kish's (Σw)²/Σw², summed over the groups.</param>
/// <param name="Unweighted">The rows that a weight of zero drops.</param>
internal sealed record DesignCounts(int Clusters, int Strata, double Effective, int Unweighted);

/// <summary>Names the columns of a sampling design, checks them, and gives each group its design.</summary>
internal sealed record DesignColumns(string? Cluster, string? Strata, string? Weights)
{
    public static DesignColumns None { get; } = new(null, null, null);

    public IEnumerable<string> Names => new[] { Cluster, Strata, Weights }.OfType<string>();

    public bool IsGiven => this != None;

    public static DesignColumns Read(Options given) =>
        new(
            given.Text(new("cluster", "The column of [clusters](clusters.md), such as schools")),
            given.Text(new("strata", "The column of the strata within which clusters were drawn")),
            given.Text(new("sampling.weights", "The column of sampling weights"))
        );

    /// <summary>The weight of each row of the data, or null.</summary>
    public Column? WeightColumn(Table data, Codebook codes) =>
        Weights is null ? null
        : Find(data, Weights, codes) is { Levels.Count: 0 } column ? column
        : throw new SemException($"The sampling weights '{Weights}' must be numbers, not categories or text.");

    public (Sample[] Groups, DesignCounts Counts) Attach(
        Table data,
        Codebook codes,
        IReadOnlyList<Sample> groups,
        IReadOnlyList<string> labels
    )
    {
        (Column? weight, Column? cluster, Column? stratum) = (
            WeightColumn(data, codes),
            Cluster is null ? null : Find(data, Cluster, codes),
            Strata is null ? null : Find(data, Strata, codes)
        );
        int[][] rows = [.. groups.Select(sample => sample.Rows ?? Vectors.Places(sample.Count))];
        double[]?[] weights =
        [
            .. rows.Select(own =>
                SamplingDesign.Normalized(weight is null ? null : Array.ConvertAll(own, row => Weight(weight, row)))
            ),
        ];
        double effective = weights
            .Zip(rows, (w, own) => w is null ? own.Length : (double)w.Length * w.Length / Vectors.Dot(w, w))
            .Sum();
        if ((cluster ?? stratum) is null)
        {
            return ([.. groups.Zip(weights, (sample, w) => sample.Under(new(w, null, [])))], new(0, 0, effective, 0));
        }

        // A label that repeats across strata names different clusters.
        (double Stratum, double Cluster)[][] keys =
        [
            .. rows.Select(own =>
                Array.ConvertAll(own, row =>
                    (
                        stratum is null ? 0 : Label(stratum, row, "stratum"),
                        cluster is null ? row : Label(cluster, row, "cluster")
                    )
                )
            ),
        ];
        (double Stratum, double Cluster)[] all = [.. keys.SelectMany(own => own).Distinct()];
        foreach ((double value, int count) in all.CountBy(key => key.Stratum).Where(_ => stratum is not null))
        {
            if (count == 1)
            {
                throw new SemException(
                    $"The stratum '{stratum!.Text(stratum.Values.Span.IndexOf(value))}' has only one "
                        + $"{(cluster is null ? "row" : "cluster")} with data, so its variance cannot be estimated. "
                        + "Merge it with a similar stratum."
                );
            }
        }

        int strata = all.DistinctBy(key => key.Stratum).Count();
        bool crossed = stratum is null
            ? keys.Sum(own => own.Distinct().Count()) > all.Length
            : keys.Sum(own => own.DistinctBy(key => key.Stratum).Count()) > strata;
        Sample Attached(Sample sample, int group)
        {
            (double Stratum, double Cluster)[] own = [.. keys[group].Distinct()],
                known = crossed ? all : own;
            var places = known.Index().ToDictionary(key => key.Item, key => key.Index);
            var layers = known
                .Select(key => key.Stratum)
                .Distinct()
                .Index()
                .ToDictionary(key => key.Item, key => key.Index);
            return own.Length < 2
                ? throw new SemException(
                    $"All rows{Dataset.Where(labels[group])} are in one cluster, so no variance can be estimated."
                )
                : sample.Under(
                    new(
                        weights[group],
                        Array.ConvertAll(keys[group], key => places[key]),
                        Array.ConvertAll(known, key => layers[key.Stratum])
                    )
                    {
                        IsStratified = stratum is not null,
                        IsCrossed = crossed,
                    }
                );
        }

        return (
            [.. groups.Select(Attached)],
            new(cluster is null ? 0 : all.Length, stratum is null ? 0 : strata, effective, 0)
        );
    }

    // Codes that are given for all columns are meant for answers: 99 is a likely number for a school.
    private static Column Find(Table data, string name, Codebook codes)
    {
        Column column = NumericColumns.Find(data, [name])[0];
        return codes.Named.Contains(name) ? codes.Apply(column) : column;
    }

    private static double Weight(Column column, int row) =>
        column[row] is > 0 and < double.PositiveInfinity
            ? column[row]
            : throw new SemException(
                $"The sampling weight '{column.Name}' is "
                    + $"{(double.IsNaN(column[row]) ? "missing" : column[row] < 0 ? "negative" : "infinite")} in row "
                    + $"{row + 1}. Every row needs a finite weight; a weight of 0 leaves it out."
            );

    private static double Label(Column column, int row, string kind) =>
        double.IsNaN(column[row]) || (column.Levels.Count > 0 && string.IsNullOrWhiteSpace(column.Text(row)))
            ? throw new SemException(
                $"Row {row + 1} has no {kind}: '{column.Name}' is missing there. Give it one, or leave the row out."
            )
            : column[row] + 0;
}
