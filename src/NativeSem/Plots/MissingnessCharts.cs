using NativeSem.Reports;

namespace NativeSem.Plots;

/// <summary>Grids of cells that show what is missing.</summary>
internal static class MissingnessCharts
{
    private const int MostNumbered = 40;

    public static Figure Patterns(Table patterns, Column counts, int most)
    {
        Column[] variables = Numbers(patterns, counts.Length);
        int rows = Math.Min(most, patterns.Rows);
        Panel grid = Grid(variables, rows, Math.Clamp(600.0 / variables.Length, 3, 18), 13, 12, (i, j) =>
            variables[j][i] == 1 ? Colours.Pale : Colours.Orange
        );
        double largest = counts.Values.ToArray().Max(),
            left = grid.Place.Right + 8,
            width = Math.Max(left + 140, 250);
        var bars = new Panel(
            grid.Place with
            {
                Left = left,
                Right = left + 130,
            },
            grid.Limits with
            {
                Left = 0,
                Right = 1.5 * largest,
            }
        )
        {
            Title = "Rows",
            Cells = [.. Enumerable.Range(0, rows).Select(i => (new Box(0, i - 0.4, counts[i], i + 0.4), Colours.Grey))],
            Labels =
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(i => new Label(new(counts[i] + (0.03 * largest), i), TextPage.Whole(counts[i]), 8, 0)),
            ],
        };
        string title = rows == patterns.Rows ? "Missing patterns" : $"The {rows} commonest of {patterns.Rows} patterns";
        return new Figure(width, grid.Place.Top + 52, [grid, bars]).With(
            new(new(12, grid.Place.Top + 40), title, 10, 0),
            new(new(12, grid.Place.Top + 27), "Missing values are orange", 8, 0)
        );
    }

    /// <summary>The lower triangle. The colours span the shares that occur, and the key says which those are.</summary>
    public static Figure Coverage(Table coverage)
    {
        Column[] shares = Numbers(coverage, coverage.Columns.Count - 1);
        (int size, double least) = (shares.Length, shares.Min(column => column.Values.ToArray().Min()));
        double floor = Math.Clamp(Math.Floor(10 * least) / 10, 0, 0.9),
            side = size <= MostNumbered ? Math.Clamp(300.0 / size, 19, 34) : Math.Clamp(760.0 / size, 3, 19);
        string Shade(double share) => Blend((share - floor) / (1 - floor));
        Panel grid = Grid(
            shares,
            size,
            side,
            side,
            12 + shares.Max(column => Label.Width(Label.Shown(column.Name), 8)),
            (i, j) => j > i ? null : Shade(shares[j][i])
        );
        grid = grid with { YTicks = grid.XTicks };
        grid.Labels.AddRange(
            from i in Enumerable.Range(0, size <= MostNumbered ? size : 0)
            from j in Enumerable.Range(0, i + 1)
            select new Label(new(j, i), Wording.Number(Math.Floor((100 * shares[j][i]) + 1e-9)), side > 24 ? 9 : 7.5)
        );
        const int Shades = 25;
        var key = new Panel(
            new(
                grid.Place.Right + 36,
                grid.Place.Top - Math.Min(140, grid.Place.Height),
                grid.Place.Right + 48,
                grid.Place.Top
            ),
            new(0, 100 * floor, 1, 100)
        )
        {
            YTicks = Tick.Round(100 * floor, 100),
            Cells =
            [
                .. Enumerable
                    .Range(0, Shades)
                    .Select(k =>
                        (
                            new Box(
                                0,
                                100 * (floor + ((1 - floor) * k / Shades)),
                                1,
                                100 * (floor + ((1 - floor) * (k + 1) / Shades))
                            ),
                            Blend((k + 0.5) / Shades)
                        )
                    ),
            ],
        };
        return new Figure(Math.Max(key.Place.Right + 12, 290), grid.Place.Top + 28, [grid, key]).With(
            new Label(new(12, grid.Place.Top + 16), "Coverage: percent of rows that observe each pair", 10, 0)
        );
    }

    private static Column[] Numbers(Table matrix, int rows) =>
        matrix.Rows == rows
        && rows > 0
        && matrix.Columns.Count > 1
        && matrix.Columns.Skip(1).All(column => column.Values.ToArray().All(cell => cell is >= 0 and <= 1))
            ? [.. matrix.Columns.Skip(1)]
            : throw new SemException($"The table '{matrix.Name}' is not one that the operation missingness gives.");

    // From orange to pale blue, both light enough for black numbers.
    private static string Blend(double share)
    {
        (int[] low, int[] middle, int[] high) = ([0xE6, 0x7A, 0x22], [0xFB, 0xEE, 0xD5], [0x9E, 0xCA, 0xE6]);
        (int[] from, int[] to, double part) = share < 0.5 ? (low, middle, 2 * share) : (middle, high, (2 * share) - 1);
        return "#" + Convert.ToHexString([.. from.Zip(to, (a, b) => (byte)Math.Round(a + (part * (b - a))))]);
    }

    // Narrow columns are named only as often as the names have room.
    private static Panel Grid(
        Column[] columns,
        int rows,
        double width,
        double height,
        double left,
        Func<int, int, string?> fill
    )
    {
        Tick[] names =
        [
            .. columns
                .Select((column, j) => new Tick(j, Label.Shown(column.Name)))
                .Where((_, j) => j % (int)Math.Ceiling(9 / width) == 0),
        ];
        double bottom = 14 + names.Max(tick => Label.Width(tick.Text, 8)),
            half = width < 8 ? 0.5 : 0.47;
        return new(
            new(left, bottom, left + (width * columns.Length), bottom + (height * rows)),
            new(-0.5, rows - 0.5, columns.Length - 0.5, -0.5)
        )
        {
            XTicks = names,
            Upright = true,
            Cells =
            [
                .. from i in Enumerable.Range(0, rows)
                from j in Enumerable.Range(0, columns.Length)
                let colour = fill(i, j)
                where colour is not null
                select (new Box(j - half, i - half, j + half, i + half), colour),
            ],
        };
    }
}
