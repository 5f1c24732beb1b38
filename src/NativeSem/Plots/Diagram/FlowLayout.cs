using NativeSem.Numerics;

namespace NativeSem.Plots;

/// <summary>Structural paths from left to right, in columns, with each factor's items on its outer side.</summary>
/// <param name="graph">What to place.</param>
/// <param name="stretch">How much more room than usual to leave.</param>
internal sealed class FlowLayout(Graph graph, double stretch)
{
    private readonly List<Edge> paths = graph.Paths;
    private readonly Dictionary<Vertex, Point> sides = [];

    private double ItemGap => 56 * stretch;

    public void Place()
    {
        // A factor that borrows its items, such as a random intercept, goes beyond them at the end.
        List<Vertex> overlays = graph.Inner.FindAll(graph.IsOverlay);
        Dictionary<Vertex, int> depths = Depths([.. graph.Inner.Except(overlays)]);
        List<Vertex>[] columns =
        [
            .. graph
                .Inner.Except(overlays)
                .GroupBy(vertex => depths[vertex])
                .OrderBy(column => column.Key)
                .Select(column => column.ToList()),
        ];
        Order(columns);
        bool isPanel = columns.All(column => column.Count <= 2);
        double x = 0;
        foreach ((int k, List<Vertex> column) in columns.Index())
        {
            bool isEnd =
                (k == 0 || k == columns.Length - 1) && !(isPanel && (column.Count == 2 || HasRepeatedItems(column[0])));
            foreach ((int i, Vertex vertex) in column.Index())
            {
                sides[vertex] = isEnd ? new(k == 0 ? -1 : 1, 0) : new(0, 2 * i < column.Count ? 1 : -1);
            }

            double width = column.Max(vertex => vertex.Width),
                rows = column.Max(vertex => sides[vertex].X == 0 ? Breadth(vertex) : 0);
            int crossing = paths.Count(path => depths[path.From] <= k && depths[path.To] > k);
            x += Math.Max(width, rows - 60) / 2;
            Stack(column, x);
            x += (Math.Max(width, rows - 60) / 2) + (stretch * Math.Min(76 + (7 * crossing), 170));
        }

        for (int k = 1; k < columns.Length - 1; k++)
        {
            Lift(
                columns[k],
                columns[k].Count > 1 && columns[k].Count == columns[k - 1].Count
                    ? []
                    : paths.FindAll(path => depths[path.From] < k && depths[path.To] > k)
            );
        }

        sides.Keys.ToList().ForEach(PlaceItems);
        overlays.ForEach(PlaceOverlay);
    }

    private static string Stem(Vertex vertex) => string.Concat(vertex.Name.Where(c => !char.IsDigit(c)));

    // Items that covary with another factor's are joined over the top, so both sets must point up.
    private bool HasRepeatedItems(Vertex factor) =>
        graph.Edges.Any(edge =>
            !edge.IsDirected
            && edge.From.Owner is Vertex one
            && edge.To.Owner is Vertex other
            && one != other
            && (one == factor || other == factor)
        );

    // A covariate of items stands before their factor, and an outcome of items after it.
    private Dictionary<Vertex, int> Depths(Vertex[] inner) =>
        Graph.Depths(
            inner,
            graph
                .Edges.Where(edge => edge.IsDirected)
                .Select(edge => (From: edge.From.Owner ?? edge.From, To: edge.To.Owner ?? edge.To))
                .Where(ends => ends.From != ends.To && inner.Contains(ends.From) && inner.Contains(ends.To))
        );

    // Each goes to the mean place of its neighbours. The waves of one variable pull hardest, and so keep to a row.
    private void Order(List<Vertex>[] columns)
    {
        int[] forward = Vectors.Places(columns.Length);
        foreach (
            (int k, int step) in forward[1..]
                .Select(k => (k, -1))
                .Concat(forward[..^1].Reverse().Select(k => (k, 1)))
                .Concat(forward[1..].Select(k => (k, -1)))
        )
        {
            List<Vertex> others = columns[k + step];
            double Place(Vertex vertex, int now)
            {
                (double Place, double Weight)[] pulls =
                [
                    .. others
                        .Index()
                        .Where(other =>
                            paths.Any(path =>
                                (path.From, path.To) == (vertex, other.Item)
                                || (path.To, path.From) == (vertex, other.Item)
                            )
                        )
                        .Select(other =>
                            ((other.Index + 0.5) / others.Count, Stem(other.Item) == Stem(vertex) ? 10.0 : 1)
                        ),
                ];
                return pulls.Length == 0
                    ? (now + 0.5) / columns[k].Count
                    : pulls.Sum(pull => pull.Place * pull.Weight) / pulls.Sum(pull => pull.Weight);
            }

            columns[k] =
            [
                .. columns[k].Index().OrderBy(one => Math.Round(Place(one.Item, one.Index), 9)).Select(one => one.Item),
            ];
        }
    }

    private double Pitch(Vertex factor) =>
        graph.Items(factor) is { Length: > 0 } items
            ? stretch * RowLayout.Pitch(graph, items, sides[factor].Normal)
            : 0;

    private double Breadth(Vertex factor) => Pitch(factor) * graph.Items(factor).Length;

    private void Stack(List<Vertex> column, double x)
    {
        double least =
            stretch
            * (
                column.Count == 2 ? 50
                : column.Count == 3 ? 34
                : 24
            );
        double Room(Vertex vertex, int towards) =>
            Math.Max(
                least,
                graph.Items(vertex).Length == 0 ? 0
                    : sides[vertex].X != 0 ? (Breadth(vertex) / 2) + 10
                    : sides[vertex].Y == towards ? ItemGap + 80
                    : 0
            );
        double y = 0;
        foreach ((int i, Vertex vertex) in column.Index())
        {
            y -= i == 0 ? 0 : Room(column[i - 1], -1) + Room(vertex, 1);
            vertex.At = new(x, y);
        }

        column.ForEach(vertex => vertex.At -= new Point(0, y / 2));
    }

    // Mediators move up until the paths that pass them by are clear.
    private void Lift(List<Vertex> column, List<Edge> passing)
    {
        int Hits(double lift) =>
            column.Sum(vertex =>
                passing.Count(path =>
                    Box.Around(vertex.At + new Point(0, lift), vertex.Width + 16, vertex.Height + 30)
                        .Meets([path.From.At, path.To.At])
                )
            );
        double best = (column.Count == 1 ? (double[])[0, 70, 100, 130, 160] : [0, 34, 70])
            .Select(lift => lift * stretch)
            .MinBy(Hits);
        column.ForEach(vertex => vertex.At += new Point(0, best));
    }

    private void PlaceItems(Vertex factor)
    {
        (Vertex[] items, Point side) = (graph.Items(factor), sides[factor]);
        Point along = side.X == 0 ? new(1, 0) : new(0, -1);
        foreach ((int i, Vertex item) in items.Index())
        {
            double distance =
                ((factor.Along(side) + item.Along(side)) / 2)
                + Math.Max(ItemGap + (side.X == 0 ? 0 : 14), 0.25 * Breadth(factor));
            (item.At, item.Outward) = (
                factor.At + (side * distance) + (along * ((i - ((items.Length - 1) / 2.0)) * Pitch(factor))),
                side
            );
        }

        factor.Outward = items.Length == 0 && side.X < 0 ? side : default;
    }

    private void PlaceOverlay(Vertex factor)
    {
        Vertex[] items = [.. graph.Indicators[factor]];
        var side = new Point(0, items.Sum(item => item.At.Y + item.Outward.Y) < 0 ? -1 : 1);
        double edge = graph.Vertices.Where(vertex => vertex != factor).Max(vertex => vertex.At.Dot(side));
        factor.At = new Point(items.Average(item => item.At.X), 0) + (side * (edge + (85 * stretch)));
    }
}
