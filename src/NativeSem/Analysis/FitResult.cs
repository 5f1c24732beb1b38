using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>What an analysis found, ready to be reported.</summary>
/// <param name="Problem">The problem, or for imputations the one of their averaged moments.</param>
/// <param name="State">The model at the estimates.</param>
/// <param name="Parameters">The estimates with their covariance.</param>
/// <param name="Estimates">The rows, then the defined parameters, with their errors.</param>
/// <param name="Measures">The fit measures.</param>
internal sealed record FitResult(
    Problem Problem,
    ModelState State,
    ParameterEstimates Parameters,
    Estimate[] Estimates,
    Measures Measures
)
{
    public bool Converged { get; init; }

    public bool Admissible { get; init; }

    public int Iterations { get; init; }

    /// <summary>The number of imputations that were pooled, or 0.</summary>
    public int Imputations { get; init; }

    public Draws? Bootstrap { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Runs the analysis that was prepared.</summary>
    public static FitResult Of(Preparation preparation) =>
        preparation.Method.PoolsMoments ? PooledMoments.Result(preparation)
        : preparation.Imputations > 0 ? new PooledFit(preparation).Result()
        : Of(new Fit(preparation.Problem()));

    public static FitResult Of(Fit fit, Uncertainty? uncertainty = null)
    {
        Problem problem = fit.Problem;
        uncertainty ??= new Uncertainty(problem);
        List<string> faults = Admissibility.Faults(fit.State),
            notes = [.. Remarks(fit)];
        Draws? draws =
            problem.Method.Se == "bootstrap" && fit.IsSound
                ? Analysis.Bootstrap.Run(fit, problem.Options.Draws ?? Draws.DefaultCount, problem.Options.Seed)
                : null;
        ParameterEstimates parameters = ParameterEstimates.Of(fit.Solution, uncertainty.Covariance(fit));
        parameters = draws is null ? parameters : parameters with { Covariance = draws.Covariance };
        var assessment = new Assessment(fit, uncertainty);
        return new FitResult(
            problem,
            fit.State,
            parameters,
            draws?.Estimates(parameters) ?? parameters.All(),
            assessment.Measures
        )
        {
            Converged = fit.Converged,
            Admissible = faults.Count == 0,
            Iterations = fit.Solution.Optimum.Iterations,
            Bootstrap = draws,
            Notes = [.. notes, .. assessment.Notes],
            Warnings =
            [
                .. Troubles(fit),
                .. faults,
                .. fit.IsSound ? Admissibility.IdleFactors(fit.State) : [],
                .. problem.Stage.Warnings,
                .. problem.Blocks.Select(block => block.Doubt()).OfType<string>(),
                .. draws?.Warnings ?? [],
                .. uncertainty.Warnings.Distinct(),
                .. assessment.Warnings,
            ],
        };
    }

    /// <summary>Why a fit has no errors or test.</summary>
    public static IEnumerable<string> Troubles(Fit fit)
    {
        Optimum optimum = fit.Solution.Optimum;
        ModelStructure structure = fit.Solution.Structure;
        if (optimum.Termination == Termination.Ridge)
        {
            yield return "The model did not converge: from every start, the fit improves only as "
                + $"{Wording.List(fit.Solution.Confounded)} run off along a ridge, so more iterations cannot help. "
                + "Simplify or constrain the model. Do not report these estimates.";
        }
        else if (!fit.Converged)
        {
            double[] pulls = optimum.Pulls;
            IEnumerable<int> moving = Enumerable.Range(0, pulls.Length).OrderByDescending(j => pulls[j]).Take(3);
            yield return $"The model did not converge: after {Wording.Count(optimum.Iterations, "iteration")}"
                + $"{(optimum.Termination == Termination.Stalled ? " no step improved the fit, and" : "")} "
                + "the Newton decrement was "
                + $"{Wording.Number(optimum.Step.Decrement, "G2")}, not below "
                + $"{Wording.Number(Optimizer.Tolerance, "G2")}. Still moving: "
                + $"{Wording.List(moving.Select(structure.Describe))}. Do not report these estimates.";
        }

        if (fit.Solution.Confounded.Length > 0)
        {
            yield return $"The model is not identified{(fit.Df < 0 ? $" (df = {fit.Df})" : " at these estimates")}: "
                + "the data cannot tell "
                + $"apart {Wording.List(fit.Solution.Confounded, most: 20)}. There are no standard errors "
                + "or fit indices; fix or equate some of them"
                + (
                    structure.Table.Parameters.Any(row =>
                        row is { Op: Syntax.Operator.Loading, Free: false } && Math.Abs(row.Value) > 1000
                    )
                        ? ", or centre the time scores, whose size may leave too few digits."
                        : "."
                );
        }

        if (fit.Problem.Stage.Failure is string failure)
        {
            yield return $"There is no chi-square test: {failure}.";
        }

        if (fit.Problem.Undetermined() is string causes)
        {
            int count = fit.Problem.Blocks.Sum(block => block.Undetermined.Count);
            yield return $"In these data {causes}. They therefore fail to determine {Wording.Count(count, "saturated moment")}, "
                + "and the degrees of freedom count only the others.";
        }

        if (
            fit.Solution.UndeterminedRows.Where(row => !structure.Table.Parameters[row].Hidden).ToList() is
            { Count: > 0 } open
        )
        {
            yield return "The model is not identified by these data in "
                + $"{Wording.List(open.Select(row => ModelStructure.Describe(structure.Table, row)), most: 20)}. Those "
                + "estimates are arbitrary and have no standard errors; the other estimates and the test stand.";
        }

        if (
            fit.IsSound
            && fit.Solution.Rivals.Select(rival => -2 * fit.Problem.Count * rival.Excess).DefaultIfEmpty().Max()
                is double gain
                    and > 0.01
        )
        {
            yield return $"These estimates are a local optimum: other starts fitted better by {Wording.Number(gain, "G3")} in "
                + "the test statistic, but did not converge, were not identified or gave a factor a negative variance.";
        }
    }

    private static IEnumerable<string> Remarks(Fit fit)
    {
        if (fit.Solution.Rivals.Where(rival => rival.IsSound).ToList() is { Count: > 0 } others)
        {
            yield return $"The starts ended at {others.Count + 1} optima, and these estimates are the best. The next is "
                + $"worse by {Wording.Number(2 * fit.Problem.Count * others.Min(rival => rival.Excess), "G3")} in the test statistic.";
        }

        if (fit.Solution.Binding.Length > 0)
        {
            IEnumerable<string> binding = fit.Solution.Binding.Select(i => fit.Problem.Table.Constraints[i].Text);
            yield return $"The estimates lie on the boundary {Wording.Names(binding)}. Standard "
                + "errors treat it as an equality; "
                + "the degrees of freedom do not, so the test is approximate.";
        }

        if (fit.Problem.Method.Source == Source.Fiml && fit.Problem.Options.Aux.Count > 0)
        {
            yield return "The auxiliaries are saturated correlates. Their parameters are not "
                + "shown, but count in the number of "
                + "parameters and in the log-likelihood.";
        }
    }
}
