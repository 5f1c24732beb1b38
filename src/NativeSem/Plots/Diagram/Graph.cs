using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Plots;

/// <summary>A variable of a path diagram, and where the layout puts it.</summary>
internal sealed class Vertex(string name, bool isLatent)
{
    public string Name { get; } = Label.Shown(name);

    public bool IsLatent => isLatent;

    public double Width { get; set; } =
        isLatent
            ? Math.Max(46, (1.15 * Label.Width(Label.Shown(name))) + 14)
            : Math.Max(26, Label.Width(Label.Shown(name)) + 9);

    public double Height => isLatent ? 30 : 19;

    public Point At { get; set; }

    /// <summary>The side that its neighbours in a row or column leave open, or nothing.</summary>
    public Point Outward { get; set; }

    /// <summary>The factor beside which an item stands.</summary>
    public Vertex? Owner { get; set; }

    public Box Box => Box.Around(At, Width, Height);

    /// <summary>How far a place is from the centre, in units in which the outline is at 1.</summary>
    public double Reach(Point place)
    {
        var step = new Point(2 * (place.X - At.X) / Width, 2 * (place.Y - At.Y) / Height);
        return isLatent ? step.Length : Math.Max(Math.Abs(step.X), Math.Abs(step.Y));
    }

    public Point Rim(Point direction) => At + (direction * (1 / Reach(At + direction)));

    /// <summary>Its size along a horizontal or vertical direction.</summary>
    public double Along(Point direction) => (Math.Abs(direction.X) * Width) + (Math.Abs(direction.Y) * Height);
}

/// <summary>A parameter: a path, a covariance, or with one vertex at both ends a variance or a mean.</summary>
internal sealed record Edge(Vertex From, Vertex To, Operator Op, string Text, bool IsFixed, double Strength)
{
    public bool IsDirected => Op <= Operator.Regression;
}

/// <summary>What a path diagram shows of one group.</summary>
internal sealed class Graph
{
    /// <summary>The covariances of more covariates than this would hide the paths.</summary>
    public const int MostCorrelatedCovariates = 3;

    /// <param name="table">The model.</param>
    /// <param name="group">The group or level.</param>
    /// <param name="text">The label of a row, or null to leave it out.</param>
    /// <param name="strengths">
    /// The standardised rows of the first group, which settle where a shared item stands.
    /// </param>
    public Graph(ParameterTable table, int group, Func<int, string?> text, Func<Parameter, double> strengths)
    {
        (int Index, Parameter Item)[] rows =
        [
            .. table.Parameters.Index().Where(row => row.Item.Group == group && row.Item.Op <= Operator.Intercept),
        ];
        var named = new OrderedDictionary<string, Vertex>();
        foreach (
            string name in rows.SelectMany(row => (string[])[row.Item.Lhs, row.Item.Rhs]).Where(name => name.Length > 0)
        )
        {
            named.TryAdd(name, new(name, table.Latent.Contains(name)));
        }

        // A growth factor's loading of 0 is a time score, and is shown.
        HashSet<string> estimated =
        [
            .. rows.Select(row => row.Item)
                .Where(row => row is { Op: Operator.Loading, Free: true })
                .Select(row => row.Lhs),
        ];
        bool IsShown(Parameter row) =>
            row.Op switch
            {
                Operator.Loading => row.Lhs != row.Rhs && (row.Free || row.Value != 0 || !estimated.Contains(row.Lhs)),
                Operator.Intercept => named[row.Lhs].IsLatent && (row.Free || row.Value != 0),
                Operator.Covariance when table.Covariates.Contains(row.Lhs) && table.Covariates.Contains(row.Rhs) =>
                    !row.IsVariance
                        && table.Covariates.Count <= MostCorrelatedCovariates
                        && (row.Free || row.Value != 0),
                _ => row.Free || row.Value != 0,
            };
        Vertices = [.. named.Values];
        Edges =
        [
            .. from row in rows
            let one = row.Item
            let label = IsShown(one) ? text(row.Index) : null
            where label is not null
            let ends = one.Op == Operator.Regression
                ? (one.Rhs, one.Lhs)
                : (one.Lhs, one.Op == Operator.Intercept ? one.Lhs : one.Rhs)
            select new Edge(
                named[ends.Item1],
                named[ends.Item2],
                one.Op,
                label,
                one is { Free: false, Exogenous: false },
                strengths(one)
            ),
        ];
        Indicators = Edges
            .Where(edge => edge.Op == Operator.Loading && !edge.To.IsLatent)
            .ToLookup(edge => edge.From, edge => edge.To);
        foreach (
            IGrouping<Vertex, Edge> item in Edges
                .Where(edge => edge.Op == Operator.Loading && !edge.To.IsLatent)
                .GroupBy(edge => edge.To)
        )
        {
            // A factor that has all the items of another one is the more general, and stands back.
            bool Covers(Vertex wide, Vertex narrow) =>
                wide != narrow
                && !Indicators[narrow].Except(Indicators[wide]).Any()
                && (
                    Indicators[wide].Count() > Indicators[narrow].Count()
                    || Vertices.IndexOf(wide) > Vertices.IndexOf(narrow)
                );
            item.Key.Owner = item.Where(edge => !item.Any(other => Covers(edge.From, other.From)))
                .MaxBy(edge => edge.Strength)!
                .From;
        }

        foreach (
            IGrouping<Vertex?, Vertex> alike in Vertices
                .Where(vertex => vertex.IsLatent || vertex.Owner is not null)
                .GroupBy(vertex => vertex.Owner)
        )
        {
            double width = alike.Max(vertex => vertex.Width);
            alike.ToList().ForEach(vertex => vertex.Width = width);
        }
    }

    public List<Vertex> Vertices { get; }

    public List<Edge> Edges { get; }

    /// <summary>The observed variables that load on each factor.</summary>
    public ILookup<Vertex, Vertex> Indicators { get; }

    /// <summary>All but the items.</summary>
    public List<Vertex> Inner => Vertices.FindAll(vertex => vertex.Owner is null);

    /// <summary>The directed edges among those.</summary>
    public List<Edge> Paths =>
        Edges.FindAll(edge => edge.IsDirected && edge.From.Owner is null && edge.To.Owner is null);

    public Vertex[] Items(Vertex factor) => [.. Indicators[factor].Where(item => item.Owner == factor)];

    /// <summary>Whether a factor has items, but all of them stand by other factors.</summary>
    public bool IsOverlay(Vertex factor) => Indicators[factor].Any() && Items(factor).Length == 0;

    /// <summary>
    /// The length of the longest way that leads to each vertex. An edge that closes a loop is passed over.
    /// </summary>
    public static Dictionary<Vertex, int> Depths(
        IReadOnlyList<Vertex> vertices,
        IEnumerable<(Vertex From, Vertex To)> edges
    )
    {
        (ILookup<Vertex, Vertex> before, List<Vertex> left, Dictionary<Vertex, int> depths) = (
            edges.ToLookup(edge => edge.To, edge => edge.From),
            [.. vertices],
            []
        );
        while (left.Count > 0)
        {
            Vertex next = left.MinBy(vertex =>
                (
                    before[vertex].Count(other => !depths.ContainsKey(other)),
                    before[vertex].Any(depths.ContainsKey) ? 0 : 1
                )
            )!;
            depths[next] = before[next].Select(other => depths.GetValueOrDefault(other, -1) + 1).DefaultIfEmpty().Max();
            left.Remove(next);
        }

        return depths;
    }
}
