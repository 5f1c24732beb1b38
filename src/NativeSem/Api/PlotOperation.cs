using System.Text.Json;
using NativeSem.Analysis;
using NativeSem.FollowUps;
using NativeSem.Plots;

namespace NativeSem;

/// <summary>The operation "plot": any picture, as tables of shapes or as SVG.</summary>
internal static class PlotOperation
{
    public static TableSet Run(Request request)
    {
        (Options options, TableSet tables) = (request.Options, request.Tables);
        string? format = options.Choice("format", "panels", "flat", "svg");
        Func<Figure> draw = options.Choice(
            "kind",
            "indices",
            "diagram",
            "patterns",
            "coverage",
            "trace",
            "density",
            "sensitivity"
        ) switch
        {
            "diagram" => With(Choices(options), choices => new DiagramFigure(StoredFit.Open(request), choices).Draw()),
            "patterns" => With(options.Whole("most", 1) ?? 30, most =>
                MissingnessCharts.Patterns(tables["patterns"], tables["counts"]["count"], most)
            ),
            "coverage" => () => MissingnessCharts.Coverage(tables["coverage"]),
            "trace" => With(options.Texts("variables"), names =>
                Charts.Traces(tables["trace"], names ?? [.. tables["trace"]["variable"].Levels])
            ),
            "density" => () => Charts.Distributions(tables.All("values")),
            "sensitivity" => With(options.Texts("terms"), terms =>
                Charts.Sensitivity(tables["sensitivity"], tables["tipping"], terms)
            ),
            _ => () => Charts.Indices(StoredFit.Open(request)),
        };
        options.RejectUnknown();
        Figure figure = draw();
        return format == "svg"
            ? [Table.OfTexts("svg", Svg.Lines(figure))]
            : (format == "flat" ? figure.Flat() : figure).Tables();
    }

    // The options are read at once, and the drawing waits until the unknown ones have been refused.
    private static Func<Figure> With<T>(T read, Func<T, Figure> draw) => () => draw(read);

    private static DiagramChoices Choices(Options options) =>
        new(
            options.Flag("standardized"),
            options.Flag("residuals") ?? true,
            options.Flag("stars") ?? true,
            options.Choice("direction", "down", "right"),
            options.Raw("groups") is JsonElement groups ? [.. Options.Items(groups).Select(FitOptions.Label)] : null,
            options.Whole("digits", 1, 6) ?? 2
        );
}
