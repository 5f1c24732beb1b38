using NativeSem.Data;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>
/// A parameter table as a function of its coordinates θ: first the free ones, then the moments of fixed covariates.
/// Where an intercept is free and on its own, its coordinate is the variable's mean less its centre. That keeps the
/// information well conditioned however large the means are.
/// </summary>
internal sealed class ModelStructure
{
    private readonly RankTwo[][] terms;
    private readonly double[] fixedValues;
    private readonly bool[] isMean;

    /// <param name="table">The model.</param>
    /// <param name="units">Each group's standard units. Without them, units are raw and coordinates are rows.</param>
    /// <param name="probes">
    /// Fixed rows that get a coordinate after the covariates', to see what freeing them would do.
    /// </param>
    /// <param name="like">A structure of the same rows, whose coordinates these are to mean the same as.</param>
    public ModelStructure(
        ParameterTable table,
        IReadOnlyList<Units>? units = null,
        IReadOnlyList<int>? probes = null,
        ModelStructure? like = null
    )
    {
        Table = table;
        IReadOnlyList<Parameter> rows = table.Parameters;
        Layout = rows.Any(row => row.Op == Operator.Threshold) ? new OrdinalLayout(table) : null;
        IsTheta = rows.Any(row => row.FollowsVariance);
        Nodes = table.Observed.Concat(table.Latent).Index().ToDictionary(node => node.Item, node => node.Index);
        (Coordinate, FreeCount, Dimension) = ([.. table.Coordinate], table.CoordinateCount, table.CoordinateCount);
        int[] users = new int[FreeCount];
        for (int row = 0; row < rows.Count; row++)
        {
            if (Coordinate[row] >= 0)
            {
                users[Coordinate[row]]++;
            }
            else if (rows[row].Exogenous && !IsOrdinal)
            {
                Coordinate[row] = Dimension++;
            }
        }

        FittedCount = Dimension + (probes?.Count ?? 0);
        foreach (
            int row in (probes ?? []).Concat(
                Enumerable
                    .Range(0, IsOrdinal ? rows.Count : 0)
                    .Where(row => IsDerived(rows[row]) || rows[row].Exogenous)
            )
        )
        {
            Coordinate[row] = Dimension++;
        }

        HashSet<int> constrained = [.. table.Constraints.SelectMany(constraint => constraint.Function.Rows)];
        isMean = like?.isMean
            ??
            [
                .. rows.Select(
                    (row, i) =>
                        units is not null
                        && !IsOrdinal
                        && row.Op == Operator.Intercept
                        && (row.Free ? users[Coordinate[i]] == 1 : row.Exogenous)
                        && !constrained.Contains(i)
                ),
            ];
        ILookup<int, int> byGroup = Enumerable.Range(0, rows.Count).ToLookup(row => rows[row].Group);
        Groups =
        [
            .. Enumerable
                .Range(0, table.GroupCount)
                .Select(group => new PathModel(
                    table,
                    [.. byGroup[group]],
                    Nodes,
                    Coordinate,
                    isMean,
                    units?[group] ?? Units.None(table.Observed.Count)
                )),
        ];
        terms = [.. Groups.Select(PathState.TermsOf)];
        fixedValues = [.. rows.Select(row => row.Value)];
    }

    public ParameterTable Table { get; }

    public IReadOnlyDictionary<string, int> Nodes { get; }

    public PathModel[] Groups { get; }

    /// <summary>Each row's coordinate, or −1 if it is a constant.</summary>
    public int[] Coordinate { get; }

    public int FreeCount { get; }

    public int Dimension { get; }

    /// <summary>
    /// The moments that are fitted, if some observed variables are the latent responses of ordinal ones.
    /// </summary>
    public OrdinalLayout? Layout { get; }

    public bool IsOrdinal => Layout is not null;

    public bool IsTheta { get; }

    /// <summary>
    /// The coordinates without those that come last in an ordinal model: derived rows, and the covariates' moments, on
    /// which it conditions.
    /// </summary>
    public int FittedCount { get; }

    /// <summary>
    /// Whether the row is an ordinal variable's residual variance or scale, which follows from the other.
    /// </summary>
    public bool IsDerived(Parameter row) =>
        IsTheta
            ? row.FollowsVariance
            : IsOrdinal && row.IsVariance && Nodes[row.Lhs] < Table.Observed.Count && Layout!.IsOrdinal(Nodes[row.Lhs]);

    /// <summary>The value of each row, with own means in place of their intercepts.</summary>
    public double[] Spread(double[] theta)
    {
        double[] values = [.. fixedValues];
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = Coordinate[row] < 0 ? values[row] : theta[Coordinate[row]];
        }

        return values;
    }

    /// <summary>The coordinates of the given values of the rows.</summary>
    public double[] Coordinates(double[] rowValues)
    {
        double[] theta = new double[Dimension];
        for (int row = 0; row < rowValues.Length; row++)
        {
            if (Coordinate[row] >= 0)
            {
                theta[Coordinate[row]] = rowValues[row];
            }
        }

        foreach (PathModel group in Groups.Where(group => group.HasOwnMean.Contains(true)))
        {
            double[] intercepts = new double[group.Nodes];
            Array.ForEach(group.Intercepts, slot => intercepts[slot.I] = rowValues[slot.Row]);
            double[] means = group.Effects(rowValues, forMeans: false)?.Combine(intercepts) ?? intercepts;
            foreach (Slot slot in group.Intercepts.Where(slot => group.HasOwnMean[slot.I]))
            {
                theta[slot.Coordinate] = means[slot.I] - group.Centre(slot.I);
            }
        }

        return theta;
    }

    /// <summary>The model at a point, or null where it implies no moments.</summary>
    public ModelState? Evaluate(double[] theta, Work? work = null)
    {
        double[] values = Spread(theta);
        PathState?[] states = EachGroup(
            group =>
                IsOrdinal && !ResponseMoments.Derive(this, Groups[group], values)
                    ? null
                    : PathState.Try(Groups[group], values, terms[group], work),
            work ?? Work.Quiet
        );
        return states.Contains(null) ? null : new ModelState(this, theta, values, states!);
    }

    /// <summary>A result for each group. Threads share the groups if there are several that are not tiny.</summary>
    public T[] EachGroup<T>(Func<int, T> result, Work work) =>
        work.Map(Groups.Length, Groups.Length * (2e4 + (200 * Math.Pow(Table.Observed.Count, 3))), result);

    /// <summary>The rows that a coordinate moves, as a user would write them.</summary>
    public string Describe(int coordinate) => Describe(Table, Array.IndexOf(Coordinate, coordinate));

    public static string Describe(ParameterTable table, int row)
    {
        Parameter parameter = table.Parameters[row];
        return $"{parameter.Lhs} {parameter.Op.Symbol()} {parameter.Rhs}".TrimEnd()
            + (table.GroupCount > 1 ? $" ({(table.HasLevels ? "level" : "group")} {parameter.Group + 1})" : "");
    }
}

/// <summary>A model at a point θ. The values are those of <see cref="ModelStructure.Spread"/>.</summary>
internal sealed record ModelState(ModelStructure Structure, double[] Theta, double[] Values, PathState[] Groups)
{
    /// <summary>The value of each row of the table.</summary>
    public double[] RowValues()
    {
        double[] rows = [.. Values];
        Array.ForEach(Groups, group => group.ToIntercepts(rows));
        return rows;
    }

    /// <summary>The derivatives of the rows' values in the free coordinates: a row for each.</summary>
    public Matrix RowJacobian()
    {
        var jacobian = new Matrix(Values.Length, Structure.FreeCount);
        foreach (PathState path in Groups)
        {
            jacobian.AddAt(
                path.Model.Rows,
                path.Model.Coordinates,
                path.RowJacobian().LeftColumns(path.Model.CountBelow(Structure.FreeCount))
            );
        }

        return jacobian;
    }
}
