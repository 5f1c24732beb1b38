using NativeSem.Data;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>
/// A row of the parameter table as the cell (I, J) of a RAM matrix. A path points from J to I. Local is the place of
/// its coordinate among the group's.
/// </summary>
internal readonly record struct Slot(int Row, int I, int J, int Coordinate, int Local);

/// <summary>
/// One group of a model in RAM form: its nodes are the observed variables and then the latent ones, with paths A,
/// residual covariances S and intercepts α. With B = (I − A)⁻¹, the nodes have means Bα and covariance BSB′.
/// </summary>
internal sealed class PathModel
{
    /// <summary>
    /// The paths in an order in which each follows all those out of its target; null if they form a loop.
    /// </summary>
    private readonly Slot[]? ordered;

    public PathModel(
        ParameterTable table,
        int[] rows,
        IReadOnlyDictionary<string, int> nodes,
        int[] coordinate,
        bool[] isMean,
        Units units
    )
    {
        (Nodes, Observed, Units) = (nodes.Count, table.Observed.Count, units);
        (HasOwnMean, Rows) = (new bool[Nodes], rows);
        Coordinates = [.. rows.Select(row => coordinate[row]).Where(one => one >= 0).Distinct().Order()];
        List<Slot> paths = [],
            covariances = [],
            intercepts = [],
            thresholds = [],
            scales = [];
        foreach (int row in rows)
        {
            Parameter parameter = table.Parameters[row];

            // A factor without indicators is written as loading on itself with 0.
            if (parameter.Op == Operator.Loading && parameter.Lhs == parameter.Rhs)
            {
                continue;
            }

            int left = nodes[parameter.Lhs],
                local = Array.BinarySearch(Coordinates, coordinate[row]);
            int right = parameter.Op is Operator.Intercept or Operator.Threshold ? left : nodes[parameter.Rhs];
            (
                parameter.Op switch
                {
                    Operator.Covariance => covariances,
                    Operator.Intercept => intercepts,
                    Operator.Threshold => thresholds,
                    Operator.Scale => scales,
                    _ => paths,
                }
            ).Add(
                parameter.Op == Operator.Loading
                    ? new Slot(row, right, left, coordinate[row], local)
                    : new Slot(row, left, right, coordinate[row], local)
            );
            HasOwnMean[left] |= isMean[row];
        }

        (Paths, Covariances, Intercepts, Scales) = ([.. paths], [.. covariances], [.. intercepts], [.. scales]);
        Thresholds =
        [
            .. thresholds.OrderBy(slot => slot.I).ThenBy(slot => table.Parameters[slot.Row].Cell.ThresholdNumber),
        ];
        ordered = Order(Paths, Nodes);
    }

    public int Nodes { get; }

    public int Observed { get; }

    public Units Units { get; }

    /// <summary>The group's rows of the table.</summary>
    public int[] Rows { get; }

    /// <summary>
    /// The coordinates that they use, in rising order. A group's derivatives are with respect to these.
    /// </summary>
    public int[] Coordinates { get; }

    public Slot[] Paths { get; }

    public Slot[] Covariances { get; }

    public Slot[] Intercepts { get; }

    /// <summary>By variable, then rising: the order of the moments.</summary>
    public Slot[] Thresholds { get; }

    public Slot[] Scales { get; }

    /// <summary>Whether a node's mean is itself a coordinate, in place of its intercept.</summary>
    public bool[] HasOwnMean { get; }

    public bool IsRecursive => ordered is not null;

    /// <summary>How many of its coordinates are among the model's first ones.</summary>
    public int CountBelow(int limit) =>
        Array.BinarySearch(Coordinates, limit) is int place && place >= 0 ? place : ~place;

    public double Centre(int node) => node < Observed ? Units.Centre[node] : 0;

    /// <summary>
    /// B′, whose row j holds the total effects of node j; null if I − A is singular. For means, paths into nodes that
    /// have their own are left out.
    /// </summary>
    public Matrix? Effects(double[] values, bool forMeans)
    {
        Matrix effects = Matrix.Identity(Nodes);
        foreach (Slot path in ordered ?? Paths)
        {
            if (forMeans && HasOwnMean[path.I])
            {
                continue;
            }

            if (IsRecursive)
            {
                Vectors.Add(effects.Row(path.J), values[path.Row], effects.Row(path.I));
            }
            else
            {
                effects[path.J, path.I] -= values[path.Row];
            }
        }

        return IsRecursive ? effects : Elimination.Inverse(effects);
    }

    /// <summary>BSB′.</summary>
    public Matrix NodeCovariance(double[] values, Matrix effects, Work? work = null)
    {
        var half = new Matrix(Nodes, Nodes);
        foreach (Slot slot in Covariances)
        {
            Vectors.Add(half.Row(slot.I), values[slot.Row], effects.Row(slot.J));
            if (slot.I != slot.J)
            {
                Vectors.Add(half.Row(slot.J), values[slot.Row], effects.Row(slot.I));
            }
        }

        return Product.Symmetric(effects.T, half, work);
    }

    private static Slot[]? Order(Slot[] paths, int nodes)
    {
        int[] outgoing = new int[nodes];
        foreach (Slot path in paths)
        {
            outgoing[path.J]++;
        }

        ILookup<int, Slot> into = paths.ToLookup(path => path.I);
        var ready = new Queue<int>(Enumerable.Range(0, nodes).Where(node => outgoing[node] == 0));
        List<Slot> order = [];
        while (ready.TryDequeue(out int node))
        {
            foreach (Slot path in into[node])
            {
                order.Add(path);
                if (--outgoing[path.J] == 0)
                {
                    ready.Enqueue(path.J);
                }
            }
        }

        return order.Count == paths.Length ? [.. order] : null;
    }
}
