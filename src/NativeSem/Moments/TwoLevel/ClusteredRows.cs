using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The rows of one cluster that observe the same variables of level 1: their pattern, count and sum.</summary>
internal readonly record struct ClusterCell(int Pattern, int Count, double[] Sum);

/// <summary>A cluster in standard units.</summary>
/// <param name="Rows">Its rows of the sample.</param>
/// <param name="Cells">Those that observe something at level 1.</param>
/// <param name="Shared">The variables of both levels that it observes.</param>
/// <param name="Seen">Those, then the variables of level 2 alone that it observes.</param>
/// <param name="Values">The values of the latter.</param>
internal sealed record Cluster(int[] Rows, ClusterCell[] Cells, int[] Shared, int[] Seen, double[] Values);

/// <summary>
/// All the rows of a pattern: its variables, and the count, sum and cross-products, with zeros for the others.
/// </summary>
internal sealed record RowPattern(int[] Observed, double[] Sum, Matrix Products)
{
    public int Count { get; set; }
}

/// <summary>
/// All that the two-level likelihood needs of the data. Matrices have a row for every variable of either level.
/// </summary>
internal sealed class ClusteredRows
{
    private readonly Matrix values;

    /// <param name="values">A row of standard values for each case, NaN where missing.</param>
    /// <param name="clusters">The rows of each cluster.</param>
    /// <param name="within">The variables of level 1.</param>
    /// <param name="between">Those of level 2.</param>
    public ClusteredRows(Matrix values, IEnumerable<int[]> clusters, int[] within, int[] between)
    {
        (this.values, Within, Between) = (values, within, between);
        Dictionary<string, int> known = [];
        (int[] shared, int[] upper) = ([.. between.Intersect(within)], [.. between.Except(within)]);
        Cluster Summed(int[] rows)
        {
            OrderedDictionary<int, ClusterCell> cells = [];
            foreach (int row in rows)
            {
                int[] observed = Array.FindAll(within, j => !double.IsNaN(values[row, j]));
                if (observed.Length == 0)
                {
                    continue;
                }

                string key = new(Array.ConvertAll(observed, j => (char)j));
                if (known.TryAdd(key, Patterns.Count))
                {
                    Patterns.Add(new(observed, new double[Variables], new Matrix(Variables, Variables)));
                }

                (int index, double[] y) = (known[key], new double[Variables]);
                Array.ForEach(observed, j => y[j] = values[row, j]);
                ClusterCell cell = cells.TryGetValue(index, out ClusterCell found)
                    ? found
                    : new(index, 0, new double[Variables]);
                cells[index] = cell with { Count = cell.Count + 1 };
                Vectors.Add(cell.Sum, 1, y);
                Vectors.Add(Patterns[index].Sum, 1, y);
                Patterns[index].Products.AddOuter(1, y, y);
                Patterns[index].Count++;
            }

            int First(int j) => Array.FindIndex(rows, row => !double.IsNaN(values[row, j]));
            (int[] both, int[] own) = (
                Array.FindAll(shared, j => First(j) >= 0),
                Array.FindAll(upper, j => First(j) >= 0)
            );
            return new(
                rows,
                [.. cells.Values],
                both,
                [.. both, .. own],
                Array.ConvertAll(own, j => values[rows[First(j)], j])
            );
        }

        Clusters = [.. clusters.Select(Summed)];
    }

    public int[] Within { get; }

    public int[] Between { get; }

    public int Variables => values.Columns;

    public List<RowPattern> Patterns { get; } = [];

    public Cluster[] Clusters { get; }

    public int Rows => Clusters.Sum(cluster => cluster.Rows.Length);

    /// <summary>The sample's rows, if each variable varies where the model says that it does.</summary>
    public static ClusteredRows Of(Sample sample, int[] within, int[] between)
    {
        var values = new Matrix(sample.Count, sample.Names.Count + 1);
        sample.ReadRows(0, sample.Count, values);
        var rows = new ClusteredRows(
            values.LeftColumns(sample.Names.Count),
            Enumerable
                .Range(0, sample.Count)
                .GroupBy(row => sample.Design!.Clusters![row], (_, members) => members.ToArray()),
            within,
            between
        );
        rows.Check(sample);
        return rows;
    }

    /// <summary>One cluster alone.</summary>
    public ClusteredRows Only(Cluster cluster) => new(values, [cluster.Rows], Within, Between);

    /// <summary>Some variables alone, in their present places.</summary>
    public ClusteredRows Only(int[] variables) =>
        new(
            values,
            Clusters.Select(cluster => cluster.Rows),
            [.. Within.Intersect(variables)],
            [.. Between.Intersect(variables)]
        );

    /// <summary>The number of a variable's observed values: one for each cluster if it is of level 2 alone.</summary>
    public int Observations(int variable) =>
        Within.Contains(variable)
            ? Patterns.Where(pattern => pattern.Observed.Contains(variable)).Sum(pattern => pattern.Count)
            : Clusters.Count(cluster => cluster.Seen.Contains(variable));

    private void Check(Sample sample)
    {
        foreach ((int j, string name) in sample.Names.Index())
        {
            int[]? varying = Clusters
                .Select(cluster => Array.FindAll(cluster.Rows, row => !double.IsNaN(values[row, j])))
                .FirstOrDefault(rows => rows.Any(row => Math.Abs(values[row, j] - values[rows[0], j]) > 1e-9));
            if (Within.Contains(j) == varying is null && Between.Contains(j))
            {
                throw new SemException(
                    varying is null
                        ? $"'{name}' does not vary within any cluster. Name it at level 2 only."
                        : $"'{name}' is named at level 2 only, but varies within the cluster of row "
                            + $"{sample.SourceRow(varying[0]) + 1}. Name it at level 1 too, or correct the data."
                );
            }
        }

        foreach (
            (int level, int[] variables, int[][] sets) in new[]
            {
                (1, Within, Patterns.Select(pattern => pattern.Observed).ToArray()),
                (2, Between, [.. Clusters.Select(cluster => cluster.Seen)]),
            }
        )
        {
            foreach ((int a, int b) in variables.SelectMany(a => variables.Where(b => b > a).Select(b => (a, b))))
            {
                if (!sets.Any(set => set.Contains(a) && set.Contains(b)))
                {
                    throw new SemException(
                        $"'{sample.Names[a]}' and '{sample.Names[b]}' are never observed together at level {level}. A "
                            + "two-level model needs every pair; leave one of them out."
                    );
                }
            }
        }
    }
}
