using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>What is kept of the fit to one imputation.</summary>
internal sealed record ImputationFit(
    int Number,
    ParameterEstimates Parameters,
    Estimate[] Estimates,
    Measures Measures,
    MomentBlock[] Blocks
)
{
    public bool Usable { get; init; }

    public bool Admissible { get; init; }

    public int Iterations { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>A model fitted to each imputation, with the estimates pooled by Rubin's rules.</summary>
internal sealed class PooledFit
{
    private readonly ImputationFit[] all;

    public PooledFit(Preparation preparation)
    {
        Preparation = preparation;
        Test = TestOf(preparation);
        if (Test != "D2" && !preparation.Method.IsLikelihood)
        {
            throw new SemException(
                $"pool.test = '{Test}' pools likelihoods, which {preparation.Method.Estimator} does not have. "
                    + "Use 'D2', or pool = 'moments'."
            );
        }

        all = new ImputationFit[preparation.Imputations];
        Reference = preparation.Options.Reference;
        Fit Run(int m)
        {
            Problem problem = preparation.Problem(m, preparation.Work.Serial);
            var fit = new Fit(problem, solver: problem.Solver with { Reference = Reference });
            FitResult result = FitResult.Of(fit);
            all[m] = new ImputationFit(
                m,
                result.Parameters,
                result.Estimates,
                result.Measures,
                [.. fit.Problem.Blocks.Select(block => block.WithoutCovariance())]
            )
            {
                Usable = fit.IsSound && (result.Parameters.Covariance is not null || preparation.Method.Se == "none"),
                Admissible = result.Admissible,
                Iterations = result.Iterations,
                Warnings = result.Warnings,
            };
            return fit;
        }

        // The first sound fit says which way the factors point in all the others.
        int done = 0;
        while (Reference is null && done < all.Length)
        {
            Reference = Run(done++) is { IsSound: true } first ? Orientation.Of(first.State) : null;
        }

        preparation.Work.Step("Fitting imputations", all.Length, m => _ = m < done ? null : Run(m));
        IsUsable = all.Count(fit => fit.Usable) >= 2;
        Fits = IsUsable ? [.. all.Where(fit => fit.Usable)] : all;
        Averaged = preparation.ProblemOf(
            new FirstStage([
                .. all[0]
                    .Blocks.Select((_, group) => PooledMoments.Average([.. Fits.Select(fit => fit.Blocks[group])])),
            ])
        );
    }

    public Preparation Preparation { get; }

    /// <summary>The way that the factors point; null if no fit is sound.</summary>
    public Orientation? Reference { get; }

    /// <summary>"D2", "D3" or "D4".</summary>
    public string Test { get; }

    /// <summary>Whether at least two imputations gave estimates with errors.</summary>
    public bool IsUsable { get; }

    /// <summary>The fits that are pooled.</summary>
    public IReadOnlyList<ImputationFit> Fits { get; }

    /// <summary>The problem of their mean moments.</summary>
    public Problem Averaged { get; }

    public static string TestOf(Preparation preparation) =>
        preparation.Options.PoolTest ?? (preparation.Method.IsLikelihood ? "D4" : "D2");

    /// <summary>Rubin's rules for each of the numbers that a function finds in an imputation.</summary>
    public Estimate[] Rubin(Func<ImputationFit, Estimate[]> numbers)
    {
        Estimate[][] each = [.. Fits.Select(numbers)];
        return [.. each[0].Select((_, i) => Pooling.Rubin([.. each.Select(estimates => estimates[i])]))];
    }

    /// <summary>The model at the mean estimates.</summary>
    public ModelState? State() =>
        Averaged.Structure.Evaluate(
            Averaged.Structure.Coordinates(Pooling.Mean([.. Fits.Select(fit => fit.Parameters.Values)]))
        );

    public FitResult Result()
    {
        Estimate[] estimates = Rubin(fit => fit.Estimates);
        double[][] values = [.. Fits.Select(fit => fit.Parameters.Values)];
        Matrix? covariance = Fits.Any(fit => fit.Parameters.Covariance is null)
            ? null
            : Pooling.Mean([.. Fits.Select(fit => fit.Parameters.Covariance!)]).Add(Pooling.Between(values));
        ModelState state = State() ?? throw new SemException("The pooled estimates imply no covariance matrix.");
        List<string> faults = Admissibility.Faults(state),
            warnings = [.. Troubles(), .. faults],
            notes = [];
        return new FitResult(
            Averaged,
            state,
            new ParameterEstimates(Averaged.Table, Pooling.Mean(values), covariance),
            estimates,
            new PooledAssessment(this).Assess(state, warnings, notes)
        )
        {
            Converged = IsUsable,
            Admissible = faults.Count == 0,
            Iterations = Fits.Max(fit => fit.Iterations),
            Imputations = Fits.Count,
            Notes = notes,
            Warnings = warnings,
        };
    }

    private static string Numbers(IEnumerable<ImputationFit> fits) =>
        Wording.List(fits.Select(fit => Wording.Number(fit.Number + 1)));

    private IEnumerable<string> Troubles()
    {
        if (all.Where(fit => !fit.Usable).ToList() is { Count: > 0 } failed)
        {
            yield return $"The model did not converge, or had no standard errors, in {failed.Count} "
                + $"of {all.Length} imputations "
                + $"({Numbers(failed)}). "
                + (
                    IsUsable
                        ? "They were left out, which may bias the pooled results."
                        : "Do not report these estimates."
                );
        }

        if (
            Reference?.Warning(Averaged.Table, Fits.Select(fit => fit.Parameters.Values), "imputations")
            is string turned
        )
        {
            yield return turned;
        }

        if (Fits.Where(fit => !fit.Admissible).ToList() is { Count: > 0 } improper)
        {
            yield return $"The estimates are inadmissible in {improper.Count} of {all.Length} "
                + $"imputations ({Numbers(improper)}), which were pooled all the same.";
        }

        foreach (
            string warning in all.Where(fit => fit.Warnings.Count > 0)
                .OrderBy(fit => fit.Usable)
                .Take(1)
                .SelectMany(fit => fit.Warnings.Select(text => $"Imputation {fit.Number + 1}: {text}"))
        )
        {
            yield return warning;
        }

        if (
            all.All(fit =>
                fit.Blocks.Zip(all[0].Blocks).All(pair => pair.First.Vector.SequenceEqual(pair.Second.Vector))
            )
        )
        {
            yield return "The imputations are all alike in the model's variables, so the pooled "
                + "results are those of complete data.";
        }
    }
}
