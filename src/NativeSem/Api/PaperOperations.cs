using NativeSem.Analysis;
using NativeSem.FollowUps;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The follow-ups that lead from a fit to a paper.</summary>
internal static class PaperOperations
{
    public static TableSet Headline(Request request)
    {
        var headline = new Headline(FitOperations.Stored(request));
        return
        [
            Table.OfTexts("headline", headline.Lines()),
            headline.Indices(),
            Table.OfTexts("remarks", new[] { headline.Advice, headline.TestLine }.Where(line => line.Length > 0)),
        ];
    }

    public static TableSet Score(Request request) => EqualityTests.Run(FitOperations.Stored(request));

    public static TableSet Reliability(Request request)
    {
        bool reverse = request.Options.Flag("reverse") ?? false;
        return new Reliability(FitOperations.Stored(request), reverse).Run();
    }

    public static TableSet Report(Request request)
    {
        Options options = request.Options;
        var markup = Markup.Named(options.Choice("format", "markdown", "html", "latex"));
        (bool standardized, double level, int digits) = (
            options.Flag("standardized") ?? true,
            options.Probability("level") ?? 0.95,
            options.Whole("digits", 1, 6) ?? 3
        );
        return
        [
            Table.OfTexts(
                "report",
                new PaperReport(FitOperations.Stored(request), standardized, level, digits).Lines(markup)
            ),
        ];
    }

    /// <summary>
    /// The model and its baseline with the auxiliaries as saturated correlates, for programs that know no other way.
    /// Two stages do not estimate those, so their values are then NaN.
    /// </summary>
    public static TableSet Joint(Request request)
    {
        Fit fit = FitOperations.Stored(request).SoundFit("joint model");
        Plan plan = fit.Plan;
        Table Written(string name, Fit one)
        {
            ParameterTable table = one.Solution.Structure.Table;
            table = plan.Route.IsLikelihood
                ? table
                : table.With(FimlRoute.SaturatedCorrelates(plan.Variables, plan.Options.Aux, table.GroupCount));
            double[] unknown = Vectors.Filled(table.Parameters.Count + table.Definitions.Count, double.NaN),
                values = [.. unknown];
            one.State.RowValues().CopyTo(values, 0);
            return table
                .Select(row => row with { Hidden = false })
                .ToTable(name, values, values, unknown, unknown, unknown);
        }

        return [Written("partable", fit), Written("baseline", Fit.Baseline(plan, fit.Stage))];
    }
}
