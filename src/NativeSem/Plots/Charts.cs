using NativeSem.Data;
using NativeSem.FollowUps;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.Plots;

/// <summary>
/// Framed panels of lines: a fit's indices, and the pictures of imputations and of their sensitivity.
/// </summary>
internal static class Charts
{
    private const int MostCategories = 10;

    /// <summary>
    /// The set to report comes first. RMSEA starts at 0 and the others end at 1, so that no trifle looks large.
    /// </summary>
    public static Figure Indices(StoredFit fit)
    {
        var headline = new Headline(fit);
        IndexSet[] sets = headline.Computed;
        if (sets.Length == 0)
        {
            throw new SemException("This fit has no fit indices to draw: see its warnings.");
        }

        string[] advice = Label.Wrapped(headline.Advice.Split(' '), 560);
        double bottom = 30 + (11 * advice.Length),
            top = bottom + 16 + (34 * sets.Length);
        Panel Draw(string name, string title, double left, double right)
        {
            double[] Ends(IndexSet set) =>
                name == "rmsea" ? [set.Of(fit, "rmsea.ci.lower"), set.Of(fit, "rmsea.ci.upper")] : [];
            double[] all = [.. sets.SelectMany(set => Ends(set).Append(set.Of(fit, name))).Where(double.IsFinite)];
            (double low, double high) =
                name == "rmsea"
                    ? (0, 1.1 * all.Append(0.1).Max())
                    : (all.Append(0.83).Min() - 0.03, all.Append(1).Max());
            var panel = new Panel(new(left, bottom, right, top), new(low, sets.Length - 0.5, high, -0.75))
            {
                Title = title,
                Framed = true,
                XTicks = Tick.Round(low, high),
                YTicks = name == "rmsea" ? [.. sets.Select((set, y) => new Tick(y, set.Title))] : [],
            };
            panel.Strokes.AddRange(
                panel
                    .XTicks.Where(tick => tick.At > low && tick.At < high)
                    .Select(tick => new Stroke([new(tick.At, -0.74), new(tick.At, sets.Length - 0.51)], Colours.Faint))
            );
            foreach ((int y, IndexSet set) in sets.Index().Where(row => double.IsFinite(row.Item.Of(fit, name))))
            {
                (double value, string colour, double room) = (
                    set.Of(fit, name),
                    y == 0 ? Colours.Blue : Colours.Grey,
                    16 * (high - low) / (right - left)
                );
                panel.Strokes.AddRange(
                    Ends(set) is [>= 0, >= 0] ends ? [new([new(ends[0], y), new(ends[1], y)], colour, 1.5)] : []
                );
                panel.Strokes.Add(new([new(value, y)], colour, 2) { Dots = true });
                panel.Labels.Add(
                    new(new(Math.Clamp(value, low + room, high - room), y - 0.33), TextPage.Decimal(value))
                    {
                        Colour = colour,
                    }
                );
            }

            return panel;
        }

        return new Figure(
            600,
            top + 24,
            [
                Draw("rmsea", "RMSEA and its 90% interval", 60, 270),
                Draw("cfi", "CFI", 290, 430),
                Draw("tli", "TLI", 450, 590),
            ]
        ).With(advice.Select((line, i) => new Label(new(20, bottom - 28 - (11 * i)), line, 8, 0)));
    }

    /// <summary>The mean and the standard deviation of each variable's imputed values, a line for each chain.</summary>
    public static Figure Traces(Table trace, string[] variables)
    {
        Panel Draw(string variable, string statistic)
        {
            IEnumerable<Stroke> chains = Enumerable
                .Range(0, trace.Rows)
                .Where(row => trace["variable"].Text(row) == variable)
                .GroupBy(row => trace["imputation"][row])
                .Select(
                    (rows, chain) =>
                        new Stroke(
                            [.. rows.Select(row => new Point(trace["iteration"][row], trace[statistic][row]))],
                            Colours.Series[chain % Colours.Series.Length]
                        )
                        {
                            Dots = rows.Count() == 1,
                        }
                );
            Panel panel = Panels.Framed($"{Label.Shown(variable)}: {statistic}", chains);
            return panel with { XTitle = "Iteration", XTicks = Tick.Round(panel.Limits.Left, panel.Limits.Right, 1) };
        }

        return Panels.Grid(
            [.. variables.SelectMany(name => (Panel[])[Draw(name, "mean"), Draw(name, "sd")])],
            variables.Length < 4 ? 2 : 4,
            "Imputed values, a line for each chain"
        );
    }

    /// <summary>Observed against imputed values: the shares of their categories, or else their densities.</summary>
    /// <param name="variables">For each, its values and the imputation that drew each of them, or 0.</param>
    public static Figure Distributions(IReadOnlyList<Table> variables) =>
        Panels.Grid(
            [
                .. variables.Select(table =>
                    table.Columns is [Column values, Column source]
                        ? Distribution(values, source)
                        : throw new SemException(
                            "A table 'values' needs two columns: the variable, and the number of the imputation."
                        )
                ),
            ],
            variables.Count is 5 or 6 ? 3 : 4,
            "Observed (blue) and imputed (orange)"
        );

    /// <summary>Estimates with their intervals against the shift, for the chosen terms or the first paths.</summary>
    public static Figure Sensitivity(Table estimates, Table tipping, string[]? terms)
    {
        string Name(int row) =>
            tipping["label"].Text(row) is [not '.', ..] label
                ? label
                : $"{tipping["lhs"].Text(row)} {tipping["op"].Text(row)} {tipping["rhs"].Text(row)}".Trim();
        int[] free = Array.FindAll(Vectors.Places(tipping.Rows), row => !double.IsNaN(tipping["pvalue"][row])),
            shown = terms is null
                ? [.. free.OrderBy(row => tipping["op"].Text(row) is not ("~" or ":=")).Take(6)]
                : Array.FindAll(free, row => terms.Contains(Name(row)));
        Panel Draw(int term)
        {
            Point[] Line(string column) =>
                [
                    .. Enumerable
                        .Range(0, estimates.Rows)
                        .Where(row => row % tipping.Rows == term)
                        .Select(row => new Point(estimates["shift"][row], estimates[column][row])),
                ];
            Point[] line = Line("est");
            string group =
                tipping["group"][term] > 0 && free.Any(row => tipping["group"][row] > 1)
                    ? $", group {tipping["group"].Text(term)}"
                    : "";
            Panel panel = Panels.Framed(
                Label.Shown(Name(term)) + group,
                [
                    new([.. Line("ci.lower"), .. Line("ci.upper").Reverse()], "") { Fill = Colours.Pale },
                    new([.. line.Select(at => at with { Y = 0 })], Colours.Grey),
                    new(line, Colours.Blue, 1.5),
                ]
            );
            panel.Strokes.AddRange(
                ((string[])["tips.below", "tips.above"])
                    .Select(side => tipping[side][term])
                    .Where(double.IsFinite)
                    .Select(tip => new Stroke(
                        [new(tip, panel.Limits.Bottom), new(tip, panel.Limits.Top)],
                        Colours.Orange,
                        1.2
                    )
                    {
                        Dashed = true,
                    })
            );
            return panel with { XTitle = "Shift (SD)", YTitle = "Estimate" };
        }

        return shown.Length > 0
            ? Panels.Grid([.. shown.Select(Draw)], shown.Length == 4 ? 2 : 3, "Estimates and their intervals")
            : throw new SemException(
                $"There is no such term. Choose from {Wording.List(free.Select(Name).Distinct(), "or", 50)}."
            );
    }

    private static Panel Distribution(Column values, Column source)
    {
        // The observed values come last, and so lie on top.
        (bool Observed, double[] Values)[] samples =
        [
            .. Enumerable
                .Range(0, values.Length)
                .Where(row => double.IsFinite(values[row]))
                .GroupBy(row => source[row], row => values[row])
                .OrderBy(sample => sample.Key == 0)
                .Select(sample => (sample.Key == 0, sample.ToArray())),
        ];
        double[] seen = [.. samples.SelectMany(sample => sample.Values).Distinct().Order()];
        bool isDiscrete = values.IsCoded || seen.Length <= MostCategories;
        Func<double[], Point[]> curve = isDiscrete
            ? sample =>
                [.. seen.Select(value => new Point(value, (double)sample.Count(one => one == value) / sample.Length))]
            : Density(samples[^1].Values, seen[0], seen[^1]);
        Panel panel = Panels.Framed(
            Label.Shown(values.Name),
            samples.Select(sample => new Stroke(
                curve(sample.Values),
                sample.Observed ? Colours.Blue : Colours.Orange,
                sample.Observed ? 1.8 : 0.6
            )
            {
                Dots = isDiscrete,
            }),
            fromZero: true
        );
        int letters = Math.Max(3, 32 / Math.Max(seen.Length, 1));
        string Category(double value) =>
            !values.IsCoded ? Wording.Number(value, "G4")
            : Label.Shown(values.Levels[(int)value - 1]) is string level && level.Length > letters
                ? string.Concat(level.EnumerateRunes().Take(letters - 1)) + "."
            : Label.Shown(values.Levels[(int)value - 1]);
        return panel with
        {
            YTitle = isDiscrete ? "Share" : "Density",
            XTicks = isDiscrete ? [.. seen.Select(value => new Tick(value, Category(value)))] : panel.XTicks,
        };
    }

    // One bandwidth (Silverman's) serves all curves, so that they differ only by their data. Fine bins keep the cost
    // from growing with the rows.
    private static Func<double[], Point[]> Density(double[] observed, double least, double most)
    {
        const int Bins = 512,
            Steps = 200;
        double spread = Math.Sqrt(ColumnProfile.Of(observed).Variance),
            width = Math.Max(1.06 * spread * Math.Pow(Math.Min(observed.Length, 200), -0.2), (most - least) / Steps),
            from = least - (2.5 * width),
            range = most - least + (5 * width);
        return sample =>
        {
            KeyValuePair<double, int>[] bins =
            [
                .. sample.CountBy(value => from + (Math.Round((value - from) / range * Bins) * range / Bins)),
            ];
            return
            [
                .. Enumerable
                    .Range(0, Steps + 1)
                    .Select(i => from + (i * range / Steps))
                    .Select(x => new Point(
                        x,
                        bins.Sum(bin => bin.Value * Numerics.Distributions.NormalDensity((x - bin.Key) / width))
                            / (sample.Length * width)
                    )),
            ];
        };
    }
}
