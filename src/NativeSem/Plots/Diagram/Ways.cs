namespace NativeSem.Plots;

/// <summary>The lines that an edge could take between its two vertices.</summary>
internal sealed class Ways(Graph graph)
{
    /// <summary>Each with what it costs before anything is in its way.</summary>
    public IEnumerable<(Point[] Line, double Cost)> Of(Edge edge)
    {
        (Vertex from, Vertex to) = (edge.From, edge.To);
        Point step = to.At - from.At;
        if (
            !edge.IsDirected
            && from.Outward != default
            && from.Outward == to.Outward
            && (from.Owner is not null || Math.Abs(step.Dot(from.Outward)) < 40)
        )
        {
            // Neighbours in a row are joined on its open side. Items leave room there for their residuals.
            bool areItems = from.Owner is not null;
            (Point side, Point inward) = (from.Outward, (step - (from.Outward * step.Dot(from.Outward))).Unit);
            Point Foot(Vertex vertex, int sign) =>
                vertex.Rim(
                    (side * vertex.Along(side)) + (inward * (sign * vertex.Along(inward) * (areItems ? 0.8 : 0.35)))
                );
            (Point a, Point b) = (Foot(from, 1), Foot(to, -1));
            double depth =
                (
                    areItems
                        ? 36 + (side.X == 0 ? 0 : 16) + (0.08 * step.Length)
                        : 14 + ((side.X == 0 ? 0.13 : 0.3) * step.Length)
                ) / 0.75;
            Point lean = (b - a) * (areItems ? 0 : 0.15);
            double rise = (b - a).Dot(side);
            yield return (
                Point.Curve(
                    a,
                    a + lean + (side * (depth + Math.Max(rise, 0))),
                    b - lean + (side * (depth + Math.Max(-rise, 0))),
                    b
                ),
                0
            );
        }

        bool isMutual = graph.Edges.Any(other =>
            other != edge && other.IsDirected && (other.From, other.To) == (to, from)
        );
        if (edge.IsDirected && !isMutual)
        {
            // An arrow meets an item in the middle of the side that faces it.
            double facing = step.Dot(to.Outward);
            Point end =
                to.Owner is not null && Math.Abs(facing) > to.Along(to.Outward)
                    ? to.Rim(to.Outward * -Math.Sign(facing))
                    : to.At;
            yield return (Between([from.At + Port(edge), end], edge), 0);
        }

        Point centre = Box.Of([.. graph.Vertices.Select(vertex => vertex.At)]).Centre;
        bool leftIsOut = step.Normal.Dot(from.At - centre) >= -1e-6;
        foreach (double bend in (double[])[0.16, 0.24, 0.34, 0.46, 0.6, 0.8])
        {
            foreach (int sign in isMutual && edge.IsDirected ? (int[])[1] : [1, -1])
            {
                double height = Math.Max(bend * step.Length, 130 * bend);
                yield return (
                    Between(Arc(from.At, to.At, sign * height), edge),
                    60 + (height / 2) + (sign > 0 == leftIsOut ? 0 : 12)
                );
            }
        }
    }

    // The loadings on a row of items leave their factor side by side, which keeps them apart.
    public Point Port(Edge edge)
    {
        Vertex[] items = graph.Items(edge.From);
        return items.Length < 2 || edge.To.Owner != edge.From || edge.To.Outward.Y == 0 || IsShared(edge)
            ? default
            : new(
                0.8
                    * edge.From.Width
                    * ((Array.IndexOf(items, edge.To) / (items.Length - 1.0)) - 0.5)
                    * Math.Min(1, (items.Length - 1) / 3.0),
                0
            );
    }

    // Whether a loading's fan crosses another one, as those of growth factors do.
    public bool IsShared(Edge edge) =>
        graph.Indicators.Any(other =>
            other.Key != edge.From
            && other.Contains(edge.To)
            && other.Intersect(graph.Indicators[edge.From]).Count() > 2
            && (other.Key.At - edge.To.At).Dot(edge.To.Outward) * (edge.From.At - edge.To.At).Dot(edge.To.Outward) > 0
        );

    private static Point[] Arc(Point from, Point to, double bend)
    {
        Point step = to - from,
            aside = step.Normal.Unit * (bend / 0.75);
        return Point.Curve(from, from + (step * 0.28) + aside, to - (step * 0.28) + aside, to);
    }

    // Starts where the line leaves the vertex.
    private static Point[] Trimmed(Point[] line, Vertex vertex)
    {
        int first = Array.FindIndex(line, at => vertex.Reach(at) >= 1 - 1e-9);
        if (first <= 0)
        {
            return line;
        }

        (Point inside, Point outside) = (line[first - 1], line[first]);
        for (int i = 0; i < 12; i++)
        {
            Point middle = (inside + outside) * 0.5;
            (inside, outside) = vertex.Reach(middle) < 1 ? (middle, outside) : (inside, middle);
        }

        return [outside, .. line[first..]];
    }

    private static Point[] Between(Point[] line, Edge edge) =>
        [.. Trimmed([.. Trimmed(line, edge.From).Reverse()], edge.To).Reverse()];
}
