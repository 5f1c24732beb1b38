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
/// <param name="reference">The way that their factors point; null if no fit is sound.</param>
internal sealed class PooledEstimates(Plan plan, ImputationFit[] all, Orientation? reference)
{
    private FirstStage? averaged;

    public Plan Plan => plan;

    public Orientation? Reference => reference;

    /// <summary>"D2", "D3" or "D4".</summary>
    public string Test => TestOf(plan);

    /// <summary>Whether at least two imputations gave estimates with errors.</summary>
    public bool IsUsable => all.Count(fit => fit.Usable) >= 2;

    /// <summary>The fits that are pooled.</summary>
    public IReadOnlyList<ImputationFit> Fits => IsUsable ? Array.FindAll(all, fit => fit.Usable) : all;

    /// <summary>Their mean moments.</summary>
    public FirstStage Averaged =>
        averaged ??= new(
            [.. all[0].Blocks.Select((_, group) => MomentPool.Average([.. Fits.Select(fit => fit.Blocks[group])]))],
            plan.Data.Places()
        );

    public static string TestOf(Plan plan) => plan.Options.PoolTest ?? (plan.Route.IsLikelihood ? "D4" : "D2");

    public static PooledEstimates Of(Plan plan)
    {
        if (TestOf(plan) != "D2" && !plan.Route.IsLikelihood)
        {
            throw new SemException(
                $"pool.test = '{TestOf(plan)}' pools likelihoods, which {plan.Route.Method.Estimator.Name} does not "
                    + "have. Use 'D2', or pool = 'moments'."
            );
        }

        (ImputationFit[] all, Orientation? reference, int done) = (
            new ImputationFit[plan.Imputations],
            plan.Options.Reference,
            0
        );
        Findings Run(int m)
        {
            Plan one = Pointing(plan, reference);
            Findings found = Pipeline.Analyze(one, one.Stage(m));
            all[m] = new ImputationFit(
                m,
                found.Parameters,
                found.Estimates,
                found.Measures,
                [.. found.Stage.Blocks.Select(block => block.WithoutCovariance())]
            )
            {
                Usable = found.IsSound && (found.Parameters.HasErrors || plan.Route.Method.Se == "none"),
                Admissible = found.Admissible,
                Iterations = found.Iterations,
                Warnings = found.Warnings,
            };
            return found;
        }

        // The first sound fit says which way the factors point in all the others.
        while (reference is null && done < all.Length)
        {
            reference = Run(done++) is { IsSound: true } first ? Orientation.Of(first.State) : null;
        }

        plan.Work.Step("Fitting imputations", all.Length, m => _ = m < done ? null : Run(m));
        return new PooledEstimates(plan, all, reference);
    }

    /// <summary>Rubin's rules for each of the numbers that a function finds in an imputation.</summary>
    public Estimate[] Rubin(Func<ImputationFit, Estimate[]> numbers)
    {
        Estimate[][] each = [.. Fits.Select(numbers)];
        return [.. each[0].Select((_, i) => Pooling.Rubin([.. each.Select(estimates => estimates[i])]))];
    }

    /// <summary>One of <see cref="Fits"/> again, on one thread, for the body of a parallel loop.</summary>
    public Fit Refit(int place)
    {
        Plan one = Pointing(plan, reference);
        return Fit.Estimate(one, one.Stage(Fits[place].Number));
    }

    /// <summary>The model at the mean estimates.</summary>
    public ModelState? State()
    {
        ModelStructure structure = Averaged.Structure(plan.Table);
        return structure.Evaluate(structure.Coordinates(Pooling.Mean([.. Fits.Select(fit => fit.Parameters.Values)])));
    }

    public Findings Findings()
    {
        Estimate[] estimates = Rubin(fit => fit.Estimates);
        double[][] values = [.. Fits.Select(fit => fit.Parameters.Values)];
        Matrix? covariance = Fits.Any(fit => !fit.Parameters.HasErrors)
            ? null
            : Pooling.Mean([.. Fits.Select(fit => fit.Parameters.Covariance!)]).Add(Pooling.Between(values));
        ModelState state = State() ?? throw new SemException("The pooled estimates imply no covariance matrix.");
        List<string> faults = Admissibility.Faults(state),
            warnings = [.. Troubles(), .. faults],
            notes = [];
        var parameters = ParameterEstimates.Of(plan.Table, Pooling.Mean(values), covariance);
        Measures measures = new PooledTests(this).Assess(state, warnings, notes);
        return new Findings(Averaged, state, parameters, estimates, measures, () => MomentPool.Fit(plan))
        {
            Converged = IsUsable,
            IsSound = IsUsable,
            Admissible = faults.Count == 0,
            Iterations = Fits.Max(fit => fit.Iterations),
            Imputations = Fits.Count,
            Notes = notes,
            Warnings = warnings,
        };
    }

    private static Plan Pointing(Plan plan, Orientation? reference) =>
        plan.Serial with
        {
            Options = plan.Options with { Reference = reference },
        };

    private static string Numbers(IEnumerable<ImputationFit> fits) =>
        Wording.List(fits.Select(fit => Wording.Number(fit.Number + 1)));

    private IEnumerable<string> Troubles()
    {
        if (all.Where(fit => !fit.Usable).ToList() is { Count: > 0 } failed)
        {
            string advice = IsUsable
                ? "They were left out, which may bias the pooled results."
                : "Do not report these estimates.";
            yield return $"The model did not converge, or had no standard errors, in {failed.Count} of {all.Length} "
                + $"imputations ({Numbers(failed)}). {advice}";
        }

        if (Reference?.Warning(plan.Table, Fits.Select(fit => fit.Parameters.Values), "imputations") is string turned)
        {
            yield return turned;
        }

        if (Fits.Where(fit => !fit.Admissible).ToList() is { Count: > 0 } improper)
        {
            yield return $"The estimates are inadmissible in {improper.Count} of {all.Length} "
                + $"imputations ({Numbers(improper)}), which were pooled all the same.";
        }

        ImputationFit? example = all.Where(fit => fit.Warnings.Count > 0).MinBy(fit => fit.Usable);
        foreach (string warning in example?.Warnings ?? [])
        {
            yield return $"Imputation {example!.Number + 1}: {warning}";
        }

        if (all.All(fit => fit.Blocks.Zip(all[0].Blocks, (a, b) => a.Vector.SequenceEqual(b.Vector)).All(same => same)))
        {
            yield return "The imputations are all alike in the model's variables, so the pooled "
                + "results are those of complete data.";
        }
    }
}
