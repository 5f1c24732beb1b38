using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;

namespace NativeSem.Analysis;

/// <summary>Step 9: what an analysis found, ready to be reported.</summary>
/// <param name="Stage">The first stage, or for imputations their mean moments.</param>
/// <param name="Estimates">The rows, then the defined parameters, with their errors.</param>
/// <param name="Fit">The fit itself; for pooled estimates, it makes the one to the pooled moments.</param>
internal sealed record Findings(
    FirstStage Stage,
    ModelState State,
    ParameterEstimates Parameters,
    Estimate[] Estimates,
    Measures Measures,
    Func<Fit> Fit
)
{
    public bool Converged { get; init; }

    /// <summary>Whether it also is identified.</summary>
    public bool IsSound { get; init; }

    public bool Admissible { get; init; }

    public int Iterations { get; init; }

    /// <summary>The number of imputations that were pooled, or 0.</summary>
    public int Imputations { get; init; }

    public Draws? Bootstrap { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static Findings Of(Fit fit, ParameterEstimates parameters, Draws? draws, MomentErrors errors, FitTests tests)
    {
        List<string> faults = Admissibility.Faults(fit.State);
        return new Findings(
            fit.Stage,
            fit.State,
            parameters,
            draws?.Estimates(parameters) ?? parameters.All(),
            tests.Measures,
            () => fit
        )
        {
            Converged = fit.Converged,
            IsSound = fit.IsSound,
            Admissible = faults.Count == 0,
            Iterations = fit.Solution.Optimum.Iterations,
            Bootstrap = draws,
            Notes = [.. Diagnosis.Notes(fit), .. fit.Plan.Route.Notes(fit.Plan), .. tests.Notes],
            Warnings =
            [
                .. Diagnosis.Warnings(fit),
                .. faults,
                .. fit.IsSound ? Admissibility.IdleFactors(fit.State) : [],
                .. fit.Stage.Warnings,
                .. fit.Stage.Blocks.Select(block => block.Doubt()).OfType<string>(),
                .. draws?.Warnings ?? [],
                .. errors.Warnings.Distinct(),
                .. tests.Warnings,
            ],
        };
    }
}
