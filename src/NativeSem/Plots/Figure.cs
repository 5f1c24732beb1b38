using NativeSem.Reports;

namespace NativeSem.Plots;

/// <summary>Okabe and Ito's colours, which stay apart for colour-blind readers.</summary>
internal static class Colours
{
    public const string Blue = "#0072B2",
        Orange = "#D55E00",
        Pale = "#D6E6F0",
        Grey = "#666666",
        Faint = "#E6E6E6",
        Black = "#000000",
        White = "#FFFFFF";

    public static string[] Series { get; } = [Blue, Orange, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", Grey];
}

/// <summary>A line through points, which may be filled or have a dot at each. An empty colour is not drawn.</summary>
internal sealed record Stroke(Point[] Points, string Colour, double Width = 0.8)
{
    public string Fill { get; init; } = "";

    public bool Dashed { get; init; }

    public bool Dots { get; init; }
}

/// <summary>One line of text, centred in height. Align is 0 for left, 0.5 for centred and 1 for right.</summary>
internal sealed record Label(Point At, string Text, double Size = Label.Usual, double Align = 0.5)
{
    public const double Usual = 9;

    public string Colour { get; init; } = Colours.Black;

    public bool Upright { get; init; }

    /// <summary>No less than the width in the usual sans-serif fonts, of which DejaVu Sans is the widest.</summary>
    public static double Width(string text, double size = Usual) =>
        size
        * text.Sum(c =>
            c switch
            {
                '.' or ',' or ':' or ';' or ' ' or '\'' or 'i' or 'j' or 'l' or 'I' => 0.32,
                '-' or '(' or ')' or '[' or ']' or 'f' or 'r' or 't' => 0.41,
                '*' or '_' => 0.5,
                'm' or 'w' or 'M' or 'W' or '%' or '@' or >= '\u2e80' => 1,
                _ => char.IsLower(c) || char.IsDigit(c) ? 0.64 : 0.78,
            }
        );

    /// <summary>Words or phrases of small text, as lines of a width.</summary>
    public static string[] Wrapped(IEnumerable<string> words, double width)
    {
        List<string> lines = [];
        foreach (string word in words.Where(word => word.Length > 0))
        {
            if (lines.Count > 0 && Width($"{lines[^1]} {word}", 8) <= width)
            {
                lines[^1] += " " + word;
            }
            else
            {
                lines.Add(word);
            }
        }

        return [.. lines];
    }

    /// <summary>A user's name as it is shown: on one line, and cut short if it would not fit a page.</summary>
    public static string Shown(string name) =>
        Spelling.Apply(
            name.EnumerateRunes().Count() > 40 ? string.Concat(name.EnumerateRunes().Take(37)) + "..." : name,
            null
        );
}

internal readonly record struct Tick(double At, string Text)
{
    /// <summary>Round numbers within a range.</summary>
    public static Tick[] Round(double low, double high, double leastStep = 0)
    {
        double rough = Math.Max((high - low) / 5, leastStep),
            power = Math.Pow(10, Math.Floor(Math.Log10(rough))),
            step = power * Array.Find([1, 2, 5, 10], times => times * power >= rough * 0.999),
            first = Math.Ceiling((low / step) - 1e-9);
        return
        [
            .. Enumerable
                .Range(0, 7)
                .Select(i => ((first + i) * step) + 0)
                .Where(at => at <= high + (step * 1e-9))
                .Select(at => new Tick(at, Wording.Number(at, "G6"))),
        ];
    }
}

/// <summary>
/// A place on the page, the coordinates at its edges, and what is drawn in them: cells, strokes, then labels.
/// </summary>
internal sealed record Panel(Box Place, Box Limits)
{
    public string Title { get; init; } = "";

    public string XTitle { get; init; } = "";

    public string YTitle { get; init; } = "";

    public Tick[] XTicks { get; init; } = [];

    public Tick[] YTicks { get; init; } = [];

    /// <summary>Whether the labels of the x axis are turned upright.</summary>
    public bool Upright { get; init; }

    public bool Framed { get; init; }

    public List<(Box Box, string Fill)> Cells { get; init; } = [];

    public List<Stroke> Strokes { get; init; } = [];

    public List<Label> Labels { get; init; } = [];

    public Point OnPage(Point at) =>
        new(
            Place.Left + ((at.X - Limits.Left) * Place.Width / Limits.Width),
            Place.Bottom + ((at.Y - Limits.Bottom) * Place.Height / Limits.Height)
        );
}

/// <summary>A picture as data, which each front end only has to put on its own device.</summary>
internal sealed record Figure(double Width, double Height, IReadOnlyList<Panel> Panels)
{
    /// <summary>The same with lines of text in a panel of their own.</summary>
    public Figure With(params IEnumerable<Label> labels) =>
        this with
        {
            Panels = [.. Panels, new(new(0, 0, Width, Height), new(0, 0, Width, Height)) { Labels = [.. labels] }],
        };

    /// <summary>
    /// The same in one panel with the page's coordinates, in which the axes too are strokes and labels.
    /// </summary>
    public Figure Flat()
    {
        var page = new Panel(new(0, 0, Width, Height), new(0, 0, Width, Height));
        foreach (Panel panel in Panels)
        {
            page.Cells.AddRange(
                panel.Cells.Select(cell => (Box.Of(Array.ConvertAll(cell.Box.Corners, panel.OnPage)), cell.Fill))
            );
            page.Strokes.AddRange(
                panel.Strokes.Select(stroke => stroke with { Points = Array.ConvertAll(stroke.Points, panel.OnPage) })
            );
            page.Labels.AddRange(panel.Labels.Select(label => label with { At = panel.OnPage(label.At) }));
            AddAxes(page, panel);
        }

        page.Labels.RemoveAll(label => label.Text.Length == 0);
        return this with { Panels = [page] };
    }

    public TableSet Tables()
    {
        Frame<(int Panel, T Item)> Of<T>(string name, Func<Panel, IEnumerable<T>> items) =>
            new Frame<(int Panel, T Item)>(
                name,
                [.. Panels.SelectMany((panel, i) => items(panel).Select(item => (i + 1, item)))]
            ).Whole("panel", row => row.Panel);
        static Frame<T> Edges<T>(Frame<T> frame, string prefix, Func<T, Box> box) =>
            frame
                .Number(prefix + "left", row => box(row).Left)
                .Number(prefix + "bottom", row => box(row).Bottom)
                .Number(prefix + "right", row => box(row).Right)
                .Number(prefix + "top", row => box(row).Top);
        return
        [
            FitTables.Values("figure", ("width", Width), ("height", Height)),
            Edges(Edges(Of<Panel>("panels", panel => [panel]), "", row => row.Item.Place), "limit.", row =>
                    row.Item.Limits
                )
                .Text("title", row => row.Item.Title)
                .Text("xlab", row => row.Item.XTitle)
                .Text("ylab", row => row.Item.YTitle)
                .Whole("upright", row => row.Item.Upright ? 1 : 0)
                .Whole("framed", row => row.Item.Framed ? 1 : 0),
            Of("ticks", panel =>
                    panel
                        .XTicks.Select(tick => (Axis: "x", Tick: tick))
                        .Concat(panel.YTicks.Select(tick => (Axis: "y", Tick: tick)))
                )
                .Text("axis", row => row.Item.Axis)
                .Number("at", row => row.Item.Tick.At)
                .Text("text", row => row.Item.Tick.Text),
            Edges(Of("cells", panel => panel.Cells), "", row => row.Item.Box).Text("fill", row => row.Item.Fill),
            Of("strokes", panel => panel.Strokes)
                .Whole("points", row => row.Item.Points.Length)
                .Text("colour", row => row.Item.Colour)
                .Text("fill", row => row.Item.Fill)
                .Number("width", row => row.Item.Width)
                .Whole("dashed", row => row.Item.Dashed ? 1 : 0)
                .Whole("dots", row => row.Item.Dots ? 1 : 0),
            Of("points", panel => panel.Strokes.SelectMany(stroke => stroke.Points))
                .Number("x", row => row.Item.X)
                .Number("y", row => row.Item.Y),
            Of("labels", panel => panel.Labels)
                .Number("x", row => row.Item.At.X)
                .Number("y", row => row.Item.At.Y)
                .Text("text", row => row.Item.Text)
                .Number("size", row => row.Item.Size)
                .Text("colour", row => row.Item.Colour)
                .Number("align", row => row.Item.Align)
                .Whole("upright", row => row.Item.Upright ? 1 : 0),
        ];
    }

    private static void AddAxes(Panel page, Panel panel)
    {
        Box place = panel.Place;
        IEnumerable<(Point At, Point Out, string Text)> ticks =
        [
            .. panel.XTicks.Select(tick =>
                (panel.OnPage(new(tick.At, panel.Limits.Bottom)), new Point(0, -1), tick.Text)
            ),
            .. panel.YTicks.Select(tick =>
                (panel.OnPage(new(panel.Limits.Left, tick.At)), new Point(-1, 0), tick.Text)
            ),
        ];
        foreach ((Point at, Point outward, string text) in ticks)
        {
            bool lies = outward.Y < 0 && !panel.Upright;
            page.Strokes.AddRange(panel.Framed ? [new([at, at + (outward * 3)], Colours.Black)] : []);
            page.Labels.Add(
                new(at + (outward * (lies ? 10 : 6)), text, 8, lies ? 0.5 : 1)
                {
                    Upright = outward.Y < 0 && panel.Upright,
                }
            );
        }

        page.Strokes.AddRange(panel.Framed ? [new(place.Corners, Colours.Black)] : []);
        page.Labels.AddRange(
            new(new(place.Centre.X, place.Top + 10), panel.Title, 10),
            new(new(place.Centre.X, place.Bottom - 23), panel.XTitle),
            new(
                new(
                    place.Left - 14 - panel.YTicks.Select(tick => Label.Width(tick.Text, 8)).DefaultIfEmpty().Max(),
                    place.Centre.Y
                ),
                panel.YTitle
            )
            {
                Upright = true,
            }
        );
    }
}
