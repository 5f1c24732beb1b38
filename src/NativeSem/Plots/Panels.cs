namespace NativeSem.Plots;

/// <summary>Framed panels whose axes fit their lines, and pages of them.</summary>
internal static class Panels
{
    public static Panel Framed(string title, IEnumerable<Stroke> all, bool fromZero = false)
    {
        List<Stroke> strokes =
        [
            .. all.Select(stroke =>
                    stroke with
                    {
                        Points = Array.FindAll(stroke.Points, at => double.IsFinite(at.X + at.Y)),
                    }
                )
                .Where(stroke => stroke.Points.Length > 0),
        ];
        var data = Box.Of([.. strokes.SelectMany(stroke => stroke.Points).DefaultIfEmpty()]);
        static double Margin(double range, double at) =>
            range > 1e-9 * Math.Abs(at) ? 0.05 * range : Math.Max(0.5, 0.05 * Math.Abs(at));
        (double x, double y) = (Margin(data.Width, data.Right), Margin(fromZero ? data.Top : data.Height, data.Top));
        var limits = new Box(data.Left - x, fromZero ? 0 : data.Bottom - y, data.Right + x, data.Top + y);
        return new(default, limits)
        {
            Title = title,
            Framed = true,
            Strokes = strokes,
            XTicks = Tick.Round(limits.Left, limits.Right),
            YTicks = Tick.Round(limits.Bottom, limits.Top),
        };
    }

    public static Figure Grid(Panel[] panels, int mostColumns, string title)
    {
        if (panels.Length == 0)
        {
            throw new SemException("There is no variable to draw.");
        }

        int columns = Math.Min(mostColumns, panels.Length),
            rows = (panels.Length + columns - 1) / columns;
        double left =
                28
                + panels
                    .SelectMany(panel => panel.YTicks)
                    .Select(tick => Label.Width(tick.Text, 8))
                    .DefaultIfEmpty()
                    .Max(),
            width = left + 12 + Math.Max(170, panels.Max(panel => Label.Width(panel.Title, 10)));
        const double Height = 160;
        Box Place(int i) =>
            new(
                (i % columns * width) + left,
                ((rows - 1 - (i / columns)) * Height) + 34,
                (((i % columns) + 1) * width) - 12,
                ((rows - (i / columns)) * Height) - 20
            );
        return new Figure(
            columns * width,
            (rows * Height) + 22,
            [.. panels.Select((panel, i) => panel with { Place = Place(i) })]
        ).With(new Label(new(columns * width / 2, (rows * Height) + 10), title, 10));
    }
}
