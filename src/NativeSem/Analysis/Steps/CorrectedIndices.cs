using NativeSem.Inference;

namespace NativeSem.Analysis;

/// <summary>
/// Indices that estimate the fit that complete data would have had (Zhang, 2020). A route supplies their k.
/// </summary>
internal sealed record CorrectedIndices
{
    private static readonly FitIndices Blank = new(new Misfit(double.NaN, 1), new Misfit(double.NaN, 1), 1);

    /// <summary>Why there are none, or null if there are.</summary>
    public string? Absence { get; init; }

    /// <summary>FIML-C V3 or TS V2.</summary>
    public FitIndices Recommended { get; init; } = Blank;

    /// <summary>FIML-C V6, which assumes normality.</summary>
    public FitIndices NormalTheory { get; init; } = Blank;

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Computes every version, from V0 on.</summary>
    public Func<FitIndices[]>? Versions { get; init; }

    /// <summary>A warning that some of those cannot be computed, or null.</summary>
    public string? Omission { get; init; }

    /// <summary>Refuses a method that has none.</summary>
    public static void Require(Plan plan)
    {
        if (!plan.Route.HasCorrections(plan))
        {
            throw new SemException(
                "Corrected indices are for continuous data under FIML, two-stage estimation, FIGLS or imputation."
                    + (plan.Table.HasLevels ? " Two-level models have none." : "")
            );
        }
    }

    public static CorrectedIndices Of(Fit fit) =>
        fit.Plan.Route.Corrected(new FitTests(fit, fit.Plan.Route.Errors(fit.Plan, fit.Stage)));

    /// <summary>Why ML fits of a model and its baseline can have none, or null.</summary>
    public static string? Obstacle(Fit model, Fit baseline) =>
        !model.Converged || !baseline.Converged ? $"the {(model.Converged ? "baseline " : "")}model did not converge"
        : !model.IsSound ? "the model is not identified"
        : model.Stage.Failure ?? model.Stage.Undetermined(model.Plan.Variables.Count);

    /// <summary>The indices as a function of the model's k and the baseline's.</summary>
    public static Func<double, double, FitIndices> Formula(Fit model, Fit baseline)
    {
        static Misfit Of(Fit fit) =>
            new(fit.Snapped(Corrections.Statistic(fit.Solution, fit.Stage.Blocks, fit.Plan.Variables.Count)), fit.Df);
        (Misfit own, Misfit other) = (Of(model), Of(baseline));

        // With no degrees of freedom there is no residual, so k is 0 but for rounding.
        return (k, baselineK) =>
            new FitIndices(
                (own with { Expected = own.Df == 0 ? 0 : k }).Checked,
                other with
                {
                    Expected = other.Df == 0 ? 0 : baselineK,
                },
                model.Stage.Count / model.Stage.Blocks.Count
            );
    }

    /// <summary>Names the versions whose k is not positive, as it can fail to be with weights at the model.</summary>
    public static IEnumerable<string> Cautions(FitIndices[] versions)
    {
        string? Failing(Func<FitIndices, Misfit> part) =>
            versions
                .Index()
                .Where(version => part(version.Item) is { Df: > 0, Expected: not > 0 })
                .Select(version => $"V{version.Index}")
                .ToList()
                is { Count: > 0 } names
                ? Wording.List(names)
                : null;

        if (Failing(version => version.Model) is string model)
        {
            yield return $"There are no indices for {model}: k is not positive, since the information at the model is "
                + "not.";
        }

        if (Failing(version => version.Baseline) is string baseline)
        {
            yield return $"The baseline's k is not positive for {baseline}, so do not trust that CFI or TLI.";
        }
    }

    public FitIndices[] All() =>
        Absence is null ? Versions!() : throw new SemException($"There are no corrected indices: {Absence}.");

    /// <summary>These indices, less what rounding has spoilt: their k is a sum of squares.</summary>
    public CorrectedIndices Checked()
    {
        const string Lost = "correction k is not a positive number, since rounding has left it no digits";
        FitIndices sound = Recommended with { Baseline = Recommended.Baseline.Checked };
        return double.IsNaN(sound.Rmsea)
            ? new() { Absence = $"their {Lost}", Warnings = Warnings }
            : this with
            {
                Recommended = sound,
                NormalTheory = NormalTheory with { Baseline = NormalTheory.Baseline.Checked },
                Warnings = double.IsNaN(sound.Cfi)
                    ? [.. Warnings, $"There is no corrected CFI or TLI: the baseline's {Lost}."]
                    : Warnings,
            };
    }
}
