using NativeSem.Syntax;

namespace NativeSem.Plots;

/// <summary>
/// All items in one row, with their factors over them and further layers above: for factor and growth models. Turned on
/// its side, the layers run from left to right.
/// </summary>
/// <param name="graph">What to place.</param>
/// <param name="sideways">Whether the items form a column.</param>
/// <param name="stretch">How much more room than usual to leave.</param>
internal sealed class RowLayout(Graph graph, bool sideways, double stretch)
{
    private readonly Point along = sideways ? new(0, -1) : new(1, 0),
        up = sideways ? new(-1, 0) : new(0, 1);
    private readonly Dictionary<Vertex, double> places = [];

    public void Place()
    {
        Dictionary<Vertex, int> layers = Layers();
        PlaceItems(layers);
        Vertex[] row = [.. places.Keys];
        double level = 0,
            lowest = 0,
            before = row.Select(vertex => vertex.Along(up)).DefaultIfEmpty().Max();
        foreach (Vertex vertex in row)
        {
            (vertex.At, vertex.Outward) = (
                (along * places[vertex]) + (up * ((before - vertex.Along(up)) / 2)),
                up * -1
            );
        }

        foreach (
            IGrouping<int, Vertex> layer in layers
                .Where(one => one.Value != 0)
                .GroupBy(one => one.Value, one => one.Key)
                .OrderBy(layer => layer.Key < 0)
                .ThenBy(layer => layer.Key)
        )
        {
            Spread([.. layer]);

            // Wide fans need a longer way, or their lines would run into each other.
            double span = graph
                    .Edges.Where(edge => edge.IsDirected && layer.Contains(edge.From) && places.ContainsKey(edge.To))
                    .Select(edge => Math.Abs(places[edge.From] - places[edge.To]))
                    .DefaultIfEmpty()
                    .Max(),
                gap = stretch * Math.Clamp(0.5 * span, sideways ? 90 : 64, 170),
                size = layer.Max(vertex => vertex.Along(up));
            if (layer.Key > 0)
            {
                (level, before) = (level + gap + ((before + size) / 2), size);
            }
            else
            {
                lowest = -(gap + 30 + ((row.Max(vertex => vertex.Along(up)) + size) / 2));
            }

            foreach (Vertex vertex in layer)
            {
                vertex.At = (along * places[vertex]) + (up * (layer.Key > 0 ? level : lowest));
                vertex.Outward =
                    layer.Key < 0 ? up * -1
                    : graph.Paths.Any(path => path.To == vertex) ? default
                    : up;
            }
        }
    }

    // A general factor, and a covariate of single items, stand on the far side of the items.
    private Dictionary<Vertex, int> Layers()
    {
        Edge[] directed = [.. graph.Edges.Where(edge => edge.IsDirected && edge.From.Owner is null)];
        Dictionary<Vertex, int> layers = Graph.Depths(graph.Vertices, directed.Select(edge => (edge.To, edge.From)));
        foreach (
            Vertex vertex in graph.Inner.Where(vertex =>
                !graph.Paths.Any(path => path.From == vertex || path.To == vertex)
            )
        )
        {
            Vertex[] targets = [.. directed.Where(edge => edge.From == vertex).Select(edge => edge.To)];
            bool isGeneral =
                targets.Select(item => item.Owner).Distinct().Count() > 1
                && graph.Items(vertex).Length * 2 < targets.Length;
            layers[vertex] =
                targets.Length > 0 ? (isGeneral || !vertex.IsLatent ? -1 : 1)
                : graph.Indicators.Count > 0 && !graph.Edges.Any(edge => edge.IsDirected && edge.To == vertex) ? 1
                : 0;
        }

        return layers;
    }

    private void PlaceItems(Dictionary<Vertex, int> layers)
    {
        // The factors of one factor stand together.
        int Family(Vertex factor) =>
            graph.Vertices.IndexOf(
                graph.Paths.Find(path => path.Op == Operator.Loading && path.To == factor)?.From ?? factor
            );
        IEnumerable<Vertex[]> blocks = graph
            .Inner.OrderBy(Family)
            .Select(graph.Items)
            .Concat(graph.Inner.Where(vertex => layers[vertex] == 0).Select(vertex => (Vertex[])[vertex]));
        double end = 0;
        foreach (Vertex[] block in blocks.Where(block => block.Length > 0))
        {
            double pitch = Pitch(graph, block, along) * stretch,
                own = pitch * block.Length,
                room = Math.Max(own, (block[0].Owner?.Along(along) ?? 0) + 24);
            foreach ((int i, Vertex item) in block.Index())
            {
                places[item] = end + ((room - own) / 2) + ((i + 0.5) * pitch);
            }

            end += room + 8;
        }
    }

    /// <summary>The distance between neighbouring items that leaves room for the labels of their loadings.</summary>
    public static double Pitch(Graph graph, Vertex[] items, Point along)
    {
        Edge[] loadings = [.. graph.Edges.Where(edge => edge.IsDirected && items.Contains(edge.To))];
        double label =
            along.X == 0 ? 0 : loadings.Select(edge => Label.Width(edge.Text, Canvas.LabelSize)).DefaultIfEmpty().Max();
        return Math.Max(items.Max(item => item.Along(along)) + 6, label + 5)
            + (loadings.Length >= 2 * items.Length ? (along.X == 0 ? 20 : 30) : 0);
    }

    // Each stands over the middle of what it points at. Those that would touch are moved apart about their mean.
    private void Spread(Vertex[] layer)
    {
        double Wanted(Vertex vertex)
        {
            IEnumerable<Vertex> targets = graph.Items(vertex) is { Length: > 0 } items
                ? items
                : graph.Edges.Where(edge => edge.IsDirected && edge.From == vertex).Select(edge => edge.To);
            return targets
                .Where(places.ContainsKey)
                .Select(target => places[target])
                .DefaultIfEmpty(places.Values.DefaultIfEmpty().Max() + 40)
                .Average();
        }

        List<List<(Vertex Vertex, double Wanted)>> runs = [];
        double Pitch(IEnumerable<(Vertex Vertex, double Wanted)> run) =>
            run.Max(one =>
                one.Vertex.Along(along)
                + (
                    stretch
                    * (
                        graph.IsOverlay(one.Vertex) ? 110
                        : one.Vertex.IsLatent ? 22
                        : 40
                    )
                )
            );
        double At(List<(Vertex Vertex, double Wanted)> run, int i) =>
            run.Average(one => one.Wanted) + ((i - ((run.Count - 1) / 2.0)) * Pitch(run));
        foreach (
            (Vertex Vertex, double Wanted) one in layer
                .Select(vertex => (vertex, Wanted(vertex)))
                .OrderBy(one => Math.Round(one.Item2, 6))
                .ThenBy(one => graph.Vertices.IndexOf(one.vertex))
        )
        {
            runs.Add([one]);
            while (
                runs is [.., var left, var right]
                && At(right, 0) - At(left, left.Count - 1) < Math.Min(Pitch(left), Pitch(right)) - 1
            )
            {
                left.AddRange(right);
                runs.RemoveAt(runs.Count - 1);
            }
        }

        runs.ForEach(run => run.Index().ToList().ForEach(one => places[one.Item.Vertex] = At(run, one.Index)));
    }
}
