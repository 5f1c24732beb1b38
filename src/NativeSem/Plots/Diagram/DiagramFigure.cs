using NativeSem.FollowUps;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.Plots;

/// <summary>What a path diagram is to show. Null leaves a choice to the model.</summary>
internal sealed record DiagramChoices(
    bool? Standardized,
    bool Residuals,
    bool Stars,
    string? Direction,
    string[]? Groups,
    int Digits
);

/// <summary>A fit's path diagram: a panel for each group, and a caption.</summary>
internal sealed class DiagramFigure(StoredFit fit, DiagramChoices choices)
{
    private const int MostEdges = 1200,
        MostPanels = 12,
        MostDefinitions = 6;

    /// <summary>
    /// A row of items that is wider than 13 inches becomes a column; with long names, at half of that.
    /// </summary>
    private const double WidestRow = 936;

    private readonly ParameterTable table = fit.Table;

    // Standardised, the means and time scores of a growth model would lose their meaning.
    private readonly bool isStandard = choices.Standardized
        ?? !(
            fit.Setting("type") == "growth"
            || fit.Table.Parameters.Any(row =>
                row is { Op: Operator.Intercept, Free: true, Group: 0 }
                && fit.Table.Latent.Contains(row.Lhs)
                && !fit.Table.Parameters.Any(other =>
                    other is { Op: Operator.Loading, Free: true } && other.Lhs == row.Lhs
                )
            )
        );

    public Figure Draw()
    {
        fit.RequireConvergence("path diagram");
        string[] labels = fit.Labels;
        int[] groups = choices.Groups is null
            ? Vectors.Places(table.GroupCount)
            : Array.ConvertAll(choices.Groups, label =>
                Array.IndexOf(labels, label) is int group and >= 0
                    ? group
                    : throw new SemException($"There is no group '{label}'. The groups are {Wording.Names(labels)}.")
            );
        if (groups.Length is 0 or > MostPanels)
        {
            throw new SemException(
                $"A diagram has from 1 to {MostPanels} panels. Name the groups to draw in the option groups."
            );
        }

        (Estimate[] estimates, double[] standard) = (fit.Estimates(), fit.StandardValues(Standard.All));
        Dictionary<Cell, double> strengths = table
            .Parameters.Zip(standard)
            .DistinctBy(row => row.First.Cell)
            .ToDictionary(row => row.First.Cell, row => double.IsNaN(row.Second) ? 0 : Math.Abs(row.Second));
        Graph[] graphs = Array.ConvertAll(groups, group => new Graph(
            table,
            group,
            row => Text(row, estimates[row], standard[row]),
            row => strengths[row.Cell]
        ));
        if (graphs.Max(graph => graph.Edges.Count) > MostEdges)
        {
            throw new SemException(
                $"This model has more than {MostEdges} paths, which no page can show. diagram() gives it as DOT text."
            );
        }

        Panel[] panels = Drawn(graphs);
        if (!table.HasLevels)
        {
            // Groups share their limits, so that their variables line up.
            var limits = Box.Of([.. panels.SelectMany(panel => panel.Limits.Corners)]);
            panels = Array.ConvertAll(panels, panel => panel with { Limits = limits });
        }
        return Page(
            [.. panels.Zip(groups, (panel, group) => panel with { Title = table.GroupCount > 1 ? Title(group) : "" })],
            Caption(estimates, standard)
        );
    }

    private string Title(int group) =>
        table.HasLevels
            ? (group == 0 ? "Within clusters" : "Between clusters")
            : $"{Label.Shown(fit.Setting("group") is { Length: > 0 } name ? name : "Group")}: "
                + $"{Label.Shown(fit.Labels[group])} (n = {TextPage.Whole(fit.Tables["groups"]["nobs"][group])})";

    private string? Text(int index, Estimate estimate, double standard)
    {
        Parameter row = table.Parameters[index];
        double value = isStandard ? standard : estimate.Value;
        if (row.IsVariance && (!choices.Residuals || (isStandard && value == 1)))
        {
            return null;
        }

        return !isStandard && estimate.Se == 0 && row is { Exogenous: false, IsVariance: false }
            ? Wording.Number(value, "G4")
            : Number(value, row.IsVariance ? default : estimate);
    }

    private string Number(double value, Estimate tested) =>
        PaperNumbers.Rounded(value, choices.Digits, withZero: !isStandard)
        + (choices.Stars ? PaperNumbers.Stars(tested.PValue) : "");

    // All groups get one layout: the tightest that is clean, or else the cleanest.
    private Panel[] Drawn(Graph[] graphs)
    {
        (Panel[] Panels, double Clutter) best = ([], double.PositiveInfinity);
        foreach (double stretch in (double[])[1, 1.15, 1.35, 1.6, 2])
        {
            Canvas[] canvases = Array.ConvertAll(graphs, graph =>
            {
                Place(graph, stretch);
                return new Canvas(graph, fit.Work);
            });
            Panel[] panels = Array.ConvertAll(canvases, canvas => canvas.Draw());
            double clutter = canvases.Average(canvas => canvas.Clutter),
                price = (stretch - 1) * 12 * graphs[0].Edges.Count;
            best = clutter + price < best.Clutter ? (panels, clutter + price) : best;
            if (best.Clutter <= price)
            {
                break;
            }
        }

        return best.Panels;
    }

    private void Place(Graph graph, double stretch)
    {
        bool hasPaths = graph.Edges.Any(edge => edge.Op == Operator.Regression),
            sharesItems = graph.Inner.Any(factor =>
                graph.IsOverlay(factor)
                && (
                    graph.Paths.Any(path => path.From == factor || path.To == factor)
                    || graph.Indicators[factor].Select(item => item.Owner).Distinct().Count() == 1
                )
            );
        if (hasPaths && !sharesItems)
        {
            new FlowLayout(graph, stretch).Place();
            return;
        }

        new RowLayout(graph, choices.Direction == "right", 1).Place();
        bool sideways = choices.Direction is string direction
            ? direction == "right"
            : graph.Paths.Any(path => path.Op == Operator.Regression)
                || Box.Of([.. graph.Vertices.Select(vertex => vertex.At)]).Width
                    > (
                        graph.Vertices.Any(vertex => vertex is { IsLatent: false, Width: > 60 })
                            ? WidestRow / 2
                            : WidestRow
                    );
        new RowLayout(graph, sideways, stretch).Place();
    }

    private string[] Caption(Estimate[] estimates, double[] standard)
    {
        (Headline headline, int first) = (new(fit), table.Parameters.Count);
        string Defined(int row) => Number(isStandard ? standard[row] : estimates[row].Value, estimates[row]);
        string Index(string name) => PaperNumbers.Rounded(headline.Lead!.Of(fit, name), 3, withZero: false);
        return
        [
            isStandard ? "Standardised estimates." : "Unstandardised estimates.",
            .. table
                .Definitions.Take(MostDefinitions)
                .Select((definition, i) => $"{Label.Shown(definition.Name)} = {Defined(first + i)}."),
            table.Parameters.Any(row => row is { Op: <= Operator.Regression, Free: false, Value: not 0 })
                ? "Dashed paths are fixed."
                : "",
            table.Covariates.Count > Graph.MostCorrelatedCovariates ? "The covariates' covariances are not drawn." : "",
            choices.Stars && fit.Parameters.HasErrors ? PaperNumbers.StarKey : "",
            headline.Lead is IndexSet lead && fit.Measure("df") > 0
                ? $"{(lead == IndexSet.Standard ? "" : lead.Title + " ")}RMSEA = {Index("rmsea")}, CFI = "
                    + $"{Index("cfi")}."
                : "",
            !fit.IsIdentified ? "The model is not identified."
            : fit.Status("admissible") == 0 ? "The estimates are inadmissible."
            : "",
        ];
    }

    // As many panels stand side by side as keep the page from being much wider than it is high.
    private Figure Page(Panel[] panels, string[] phrases)
    {
        double title = table.GroupCount > 1 ? 22 : 0,
            height = panels.Max(panel => panel.Limits.Height) + title,
            width = panels.Max(panel => Math.Max(panel.Limits.Width, Label.Width(panel.Title, 10) + 12));
        int columns = Enumerable
                .Range(1, panels.Length)
                .MinBy(count => Math.Max(count * width, 1.1 * Math.Ceiling((double)panels.Length / count) * height)),
            rows = (panels.Length + columns - 1) / columns;
        width = Math.Max(width, 260.0 / columns);
        string[] caption = Label.Wrapped(phrases, (columns * width) - 16);
        double bottom = (11 * caption.Length) + 8;
        Panel Placed(Panel panel, int i) =>
            panel with
            {
                Place = Box.Around(
                    new(
                        ((i % columns) + 0.5) * width,
                        bottom + ((rows - (i / columns)) * height) - title - (panel.Limits.Height / 2)
                    ),
                    panel.Limits.Width,
                    panel.Limits.Height
                ),
            };
        return new Figure(columns * width, bottom + (rows * height), [.. panels.Select(Placed)]).With(
            caption.Select((line, i) => new Label(new(8, bottom - 9 - (11 * i)), line, 8, 0))
        );
    }
}
