using NativeSem.Syntax;

namespace NativeSem.Plots;

/// <summary>
/// Draws a graph whose vertices are placed. Each line and each label takes, of its candidates, the one that is least in
/// the way of what is there already.
/// </summary>
internal sealed class Canvas(Graph graph, Work work)
{
    public const double LabelSize = 8;

    private const double Collision = 1000,
        Head = 5.5;

    private readonly List<(Edge Edge, Point[] Line, Box Bounds)> lines = [];
    private readonly List<Box> taken = [.. graph.Vertices.Select(vertex => vertex.Box.Grown(1.5))];
    private readonly Ways ways = new(graph);
    private readonly List<Stroke> strokes = [];
    private readonly List<Label> labels = [];

    /// <summary>
    /// Labels that cover something count most, then lines that pass under labels or through vertices.
    /// </summary>
    public double Clutter { get; private set; }

    /// <summary>A panel of the drawing's own size.</summary>
    public Panel Draw()
    {
        foreach (
            Edge edge in graph
                .Edges.Where(edge => edge.From != edge.To)
                .OrderBy(edge => !edge.IsDirected)
                .ThenBy(edge => (edge.To.At - edge.From.At).Length)
        )
        {
            work.Poll();
            (Point[] line, double cost) = ways.Of(edge)
                .Select(route => (route.Line, route.Cost + Obstruction(edge, route.Line)))
                .MinBy(route => route.Item2);
            Clutter += cost >= Collision ? 50 : 0;
            Add(edge, line);
        }

        (Edge Edge, Point[] Line, Box Bounds)[] between = [.. lines];
        graph
            .Edges.Where(edge => edge.From == edge.To)
            .OrderBy(edge => edge.From.Owner is null)
            .ThenBy(edge => edge.Op)
            .ToList()
            .ForEach(Attach);
        foreach (
            (Edge edge, Point[] line, _) in between
                .OrderBy(one => one.Edge.Op != Operator.Loading)
                .ThenBy(one => one.Bounds.Width + one.Bounds.Height)
        )
        {
            work.Poll();
            Caption(edge, line);
        }

        foreach (Vertex vertex in graph.Vertices)
        {
            Point[] outline = !vertex.IsLatent
                ? vertex.Box.Corners
                :
                [
                    .. Enumerable
                        .Range(0, 61)
                        .Select(i => Point.Towards(i * Math.PI / 30))
                        .Select(step => vertex.At + new Point(step.X * vertex.Width / 2, step.Y * vertex.Height / 2)),
                ];
            strokes.Add(new(outline, Colours.Black) { Fill = Colours.White });
            labels.Add(new(vertex.At, vertex.Name));
        }

        Box bounds = Box.Of([.. taken.SelectMany(box => box.Corners), .. strokes.SelectMany(stroke => stroke.Points)])
            .Grown(8);
        return new(default, bounds) { Strokes = strokes, Labels = labels };
    }

    private static Box Room(Point centre, string text) =>
        Box.Around(centre, Label.Width(text, LabelSize) + 4, LabelSize + 2);

    private int Near(Box room, Edge? own) =>
        lines.Count(other => !ReferenceEquals(other.Edge, own) && other.Bounds.Meets(room) && room.Meets(other.Line));

    private double Obstruction(Edge edge, Point[] line)
    {
        Box bounds = Box.Of(line).Grown(1);
        Point middle = Point.Along(line, 0.5);
        Box[] probes = line.Length < 4 ? [] : [.. line[2..^2].Select(at => Box.Around(at, 7, 7))];
        return (
                Collision
                * graph.Vertices.Count(vertex =>
                    vertex != edge.From
                    && vertex != edge.To
                    && vertex.Box.Grown(3) is Box box
                    && box.Meets(bounds)
                    && box.Meets(line)
                )
            )
            + lines
                .Where(other => other.Bounds.Meets(bounds))
                .Sum(other =>
                    (2 * probes.Count(probe => probe.Meets(other.Bounds) && probe.Meets(other.Line)))
                    + (
                        (Point.Along(other.Line, 0.5) - middle).Length < 9 && other.Line.Length > 3 && line.Length > 3
                            ? 100
                            : 0
                    )
                );
    }

    private void Add(Edge edge, Point[] line, bool twoHeads = true)
    {
        string colour = edge.Op == Operator.Covariance ? Colours.Grey : Colours.Black;
        lines.Add((edge, line, Box.Of(line).Grown(0.5)));
        strokes.Add(
            new(line, colour, edge.Op == Operator.Regression ? 1.1 : 0.7)
            {
                Dashed = edge.IsFixed && edge.From != edge.To,
            }
        );
        foreach (
            Point[] way in edge.Op == Operator.Covariance && twoHeads ? [line, [.. line.Reverse()]] : (Point[][])[line]
        )
        {
            Point tip = way[^1],
                back = (way.LastOrDefault(at => (at - tip).Length > Head * 0.8, way[0]) - tip).Unit * Head;
            strokes.Add(
                new([tip, tip + back + (back.Normal * 0.33), tip + back - (back.Normal * 0.33), tip], "")
                {
                    Fill = colour,
                }
            );
        }
    }

    private double Cost(Box room, Edge? own) => (Collision * taken.Count(room.Meets)) + (20 * Near(room, own));

    private void Write(Box room, string text, double cost)
    {
        Clutter += Math.Floor(cost / 20) * 20;
        taken.Add(room);
        labels.Add(new(room.Centre, text, LabelSize));
    }

    // A residual is a short arrow, another variance a loop, and a mean an arrow from a triangle.
    private void Attach(Edge edge)
    {
        Vertex vertex = edge.From;
        bool isMean = edge.Op == Operator.Intercept,
            isLoop = !isMean && !graph.Edges.Any(other => other.IsDirected && other.To == vertex);
        Point wanted =
            isMean && vertex.Outward.Y != 0
                ? new(vertex.At.X < graph.Vertices.Average(other => other.At.X) ? -1 : 1, 0.3)
            : vertex.Outward != default ? vertex.Outward
            : new(0.5, vertex.At.Y < graph.Vertices.Average(other => other.At.Y) - 1 ? -0.87 : 0.87);
        (Point[] Line, Box Room, Box Source, double Cost, double Taste) Trial(Point direction)
        {
            Point rim = vertex.Rim(direction),
                tail =
                    rim
                    + (
                        direction
                        * (
                            isMean ? 16
                            : isLoop ? 13
                            : 12
                        )
                    );
            Point Foot(int sign) => vertex.Rim(rim - vertex.At + (direction.Normal * (sign * 6)));
            Point[] line = isLoop
                ? Point.Curve(
                    Foot(1),
                    rim + (direction * 17) + (direction.Normal * 13),
                    rim + (direction * 17) - (direction.Normal * 13),
                    Foot(-1),
                    16
                )
                : [tail, rim];
            Box source = Box.Around(tail + (direction * 6), isMean ? 16 : 0, isMean ? 16 : 0),
                size = Room(default, edge.Text);
            double reach = Math.Min(size.Right / Math.Abs(direction.X), size.Top / Math.Abs(direction.Y));
            Box room = Room(tail + (direction * (reach + (isMean ? 17 : 1))), edge.Text),
                way = Box.Of([.. line.Select(at => at + (direction * 3))]).Grown(1);
            double cost =
                Cost(room, null)
                + (isMean ? Cost(source, null) : 0)
                + (20 * Near(way, null))
                + (Collision * taken.Count(box => box != vertex.Box.Grown(1.5) && box.Meets(line)));
            int near =
                Near(room.Grown(4), null)
                + (isMean ? Near(source.Grown(8), null) + taken.Count(source.Grown(7).Meets) : 0);
            return (line, room, source, cost, (vertex.Owner is null ? 4 * near : 0) - (4 * direction.Dot(wanted)));
        }

        (Point[] line, Box room, Box source, double cost, _) = Enumerable
            .Range(0, 24)
            .Select(i => Trial(Point.Towards(i * Math.PI / 12)))
            .MinBy(trial => trial.Cost + trial.Taste);
        Add(edge, line, isLoop);
        Write(room, edge.Text, cost);
        if (isMean)
        {
            Point top = source.Centre + new Point(0, 9);
            strokes.Add(
                new([top, top + new Point(-8, -15), top + new Point(8, -15), top], Colours.Black)
                {
                    Fill = Colours.White,
                }
            );
            taken.Add(source);
            labels.Add(new(source.Centre - new Point(0, 1.5), "1", 7));
        }
    }

    // The labels of a row of items stand at two heights in turn, and those of crossing fans near their factors.
    private void Caption(Edge edge, Point[] line)
    {
        bool isOfItem = edge.Op == Operator.Loading && edge.To.Owner is not null,
            alternates =
                isOfItem
                && ways.Port(graph.Edges.Find(other => other.From == edge.From && other.To.Owner == edge.From) ?? edge)
                    != default;
        double wanted =
            !isOfItem ? 0.5
            : ways.IsShared(edge) ? 0.28
            : !alternates ? 0.6
            : Array.IndexOf(graph.Items(edge.From), edge.To) % 2 == 0 ? 0.72
            : 0.46;
        (Box room, double cost, _) = Enumerable
            .Range(4, 33)
            .Select(i => i / 40.0)
            .Select(share =>
            {
                Box room = Room(Point.Along(line, share), edge.Text);
                bool hidesHead =
                    room.Grown(Head - 1).Meets(Box.Around(line[^1], 0.1, 0.1))
                    || (!edge.IsDirected && room.Grown(Head - 1).Meets(Box.Around(line[0], 0.1, 0.1)));
                int near = Near(room.Grown(3), edge) + Near(room.Grown(8), edge);
                return (
                    Room: room,
                    Cost: Cost(room, edge) + (hidesHead ? 40 : 0),
                    Taste: (12 * Math.Abs(share - wanted)) + (edge.Op == Operator.Loading ? 0 : 3 * near)
                );
            })
            .MinBy(trial => trial.Cost + trial.Taste);
        strokes.Add(new(room.Grown(-0.5).Corners, "") { Fill = Colours.White });
        Write(room, edge.Text, cost);
    }
}
