using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>The first stage of continuous rows: EM in each group, from which a route makes its blocks.</summary>
internal static class SaturatedStage
{
    private const double LowCoverage = 0.1;

    /// <summary>If the moments are required, those that cannot be estimated are refused.</summary>
    public static FirstStage Run(
        Plan plan,
        IReadOnlyList<Sample> samples,
        IReadOnlyList<string> places,
        bool required,
        Func<SaturatedMoments, string, MomentBlock> block
    )
    {
        using Work.Named step = plan.Work.Name("EM for the saturated model");
        SaturatedMoments[] saturated = plan.Work.Map(
            samples.Count,
            100.0 * samples.Sum(sample => (double)sample.Count) * Math.Pow(samples[0].Columns.Count, 2),
            group => SaturatedMoments.Of(samples[group], plan.Work, plan.Options.MostEmIterations)
        );
        foreach ((SaturatedMoments em, string place) in saturated.Zip(places))
        {
            em.RejectCollinear(place);
        }

        string? failure = saturated
            .Zip(places, (em, place) => em.Failure(place))
            .FirstOrDefault(reason => reason is not null);
        if (required)
        {
            RequireMoments(saturated, plan.Composition.Items, places, failure);
        }

        return new FirstStage([.. saturated.Zip(places, block)], places)
        {
            Samples = [.. saturated.Select(em => em.Data.Sample)],
            Saturated = saturated,
            Failure = failure,
            Warnings = [.. saturated.Zip(places, Warnings).SelectMany(warnings => warnings)],
        };
    }

    /// <summary>Refuses saturated moments of the first columns that the data do not determine.</summary>
    public static void RequireMoments(
        IReadOnlyList<SaturatedMoments> saturated,
        int columns,
        IReadOnlyList<string> places,
        string? failure
    )
    {
        UndeterminedMoments[] open = [.. saturated.Select(em => em.Undetermined.Among(columns))];
        string which = open.All(group => group.AreAllPairs) ? "a variable of such a pair" : "one of these variables";
        string? causes = UndeterminedMoments.Describe(open, places);
        if ((causes is null ? failure : $"{causes}. Leave out {which}, or fit the model by FIML") is string reason)
        {
            throw new SemException($"The saturated moments cannot be estimated: {reason}.");
        }
    }

    public static IEnumerable<string> Warnings(SaturatedMoments em, string where) =>
        new[] { CoverageWarning(em.Data, where), em.Doubt(where) }.OfType<string>();

    // Names the variables, or else the pairs, that few rows observe.
    private static string? CoverageWarning(PatternRows data, string where)
    {
        Matrix together = data.Missingness.Together;
        IReadOnlyList<string> names = data.Sample.Names;
        List<string> variables = [],
            pairs = [];
        for (int i = 0; i < data.Variables; i++)
        {
            if (IsLow(i, i))
            {
                variables.Add($"'{names[i]}' ({Share(i, i)})");
            }

            for (int j = 0; j < i; j++)
            {
                if (IsLow(i, j) && !IsLow(i, i) && !IsLow(j, j))
                {
                    pairs.Add($"'{names[j]}' with '{names[i]}' ({Share(i, j)})");
                }
            }
        }

        return variables.Count + pairs.Count == 0
            ? null
            : $"Coverage is low{where}: few rows observe {Wording.List([.. variables, .. pairs], most: 8)}. Estimates "
                + "that involve them rest on little data.";

        bool IsLow(int i, int j) => together[i, j] > 0 && together[i, j] < LowCoverage * data.Count;

        string Share(int i, int j) => Wording.Number(100 * together[i, j] / data.Count, "G2") + "%";
    }
}
