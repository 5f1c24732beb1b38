using NativeSem.Inference;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>
/// Finds the traces with the saturated information that a likelihood's scaled test and corrected indices need, in one
/// go: exactly, or from as many probes as their Monte Carlo errors ask for.
/// </summary>
internal sealed class LikelihoodTraces(FitTests tests, LikelihoodErrors errors)
{
    private const double IndexLimit = 3e-4;

    /// <summary>On a scaled statistic, in its own standard deviations.</summary>
    private const double StatisticLimit = 0.1;

    private const int MostProbes = 4096;

    /// <summary>Exact traces, if they are allowed, cost less than more probes than this.</summary>
    private const int ProbesBeforeExact = 512;

    private readonly Dictionary<bool, (SaturatedTraces? Traces, string Reason)> found = [];
    private Func<double, double, FitIndices>? formula;

    /// <summary>tr(W̃⁻¹Ṽ), less the share of fixed covariates; NaN if it cannot be had.</summary>
    public double Scores => Find(Plan.Route.Method.Expected && !IsComplete).Traces?.Scores ?? double.NaN;

    /// <summary>The corrected indices as a function of the model's k and the baseline's.</summary>
    public Func<double, double, FitIndices> Formula => formula ??= CorrectedIndices.Formula(tests.Fit, tests.Baseline);

    private Plan Plan => tests.Fit.Plan;

    private FirstStage Stage => tests.Fit.Stage;

    private bool IsComplete => Stage.Saturated.All(em => em.Data.Missingness.IsComplete);

    /// <summary>With the observed or the expected information; or null, with the reason.</summary>
    public (SaturatedTraces? Traces, string Reason) Find(bool expected)
    {
        if (!found.TryGetValue(expected, out (SaturatedTraces? Traces, string Reason) result))
        {
            try
            {
                result = (Stage.Failure ?? Plan.InformationShortfall(Stage)) is string reason
                    ? (null, reason)
                    : (Compute(expected), "");
            }
            catch (SingularInformationException failure)
            {
                result = (null, failure.Message);
            }

            found[expected] = result;
        }

        return result;
    }

    /// <summary>Adds the Monte Carlo errors to the measures, with a note, if there were probes.</summary>
    public void Report()
    {
        SaturatedTraces[] probed =
        [
            .. found.Values.Select(one => one.Traces).OfType<SaturatedTraces>().Where(traces => traces.Probes > 0),
        ];
        if (probed.Length == 0)
        {
            return;
        }

        tests.Measures["probes"] = probed.Max(traces => traces.Probes);
        (string Name, double Error, double Limit)[] all = [.. probed.SelectMany(Errors)];
        Array.ForEach(all, one => tests.Measures[one.Name + ".mcse"] = one.Error);
        IEnumerable<string> Listed(IEnumerable<(string Name, double Error, double Limit)> some) =>
            some.Select(one => $"{Wording.Number(one.Error, one.Error < 0.01 ? "F5" : "F2")} in {one.Name}");
        string main = Wording.List([
            .. Listed(all.Where(one => one.Name is "chisq.scaled" or "rmsea.corrected" or "cfi.corrected")),
        ]);
        tests.Notes.Add(
            $"Traces were estimated from {tests.Measures["probes"]} random probes, which are the same in every run. "
                + $"Their Monte Carlo error is {main}. Use traces = 'exact' for none."
        );
        if (Listed(all.Where(one => one.Error > one.Limit)).ToList() is { Count: > 0 } over)
        {
            tests.Warnings.Add(
                $"Even {tests.Measures["probes"]} probes leave a Monte Carlo error of {Wording.List(over)}. Use "
                    + "traces = 'exact', or report fewer digits."
            );
        }
    }

    private SaturatedTraces Compute(bool expected)
    {
        bool corrects =
            !expected
            && Plan.Route.HasCorrections(Plan)
            && CorrectedIndices.Obstacle(tests.Fit, tests.Baseline) is null;
        var problem = new TraceProblem(Stage.Saturated, Stage.Blocks, Plan.Work)
        {
            Solutions = corrects ? [tests.Fit.Solution, tests.Baseline.Solution] : [],
            Variables = Plan.Variables.Count,
            WantsScores = errors.TestsByScores && expected == (Plan.Route.Method.Expected && !IsComplete),
            FixedCovariates = Plan.FixedCovariates,
            Expected = expected,
        };
        using Work.Named step = Plan.Work.Name("Information of the saturated model");
        if (!Plan.Iterates(Stage.Saturated[0].Data.Variables))
        {
            return problem.Exact();
        }

        double Excess(SaturatedTraces traces) =>
            Errors(traces).Select(one => one.Error / one.Limit).Where(double.IsFinite).DefaultIfEmpty().Max();
        bool mayBeExact =
            Plan.Options.Traces is null
            && Plan.Options.Budget.Shortfall(Stage.Blocks[0].Vector.Length, DenseInformation.Matrices) is null;
        SaturatedTraces probed = new ProbedTraces(problem).Run(Excess, mayBeExact ? ProbesBeforeExact : MostProbes);

        // On complete data a probe of the scores is its own control variate, so that their trace has no error.
        return mayBeExact && Excess(probed) > 1 ? problem.Exact()
            : IsComplete && !corrects ? probed with { Probes = 0 }
            : probed;
    }

    // The measures that rest on some traces.
    private IEnumerable<(string Name, double Error, double Limit)> Errors(SaturatedTraces traces)
    {
        (Fit fit, List<(string Suffix, Func<SaturatedTraces, FitIndices> Of)> indices) = (tests.Fit, []);
        if (traces.Robust.Length > 0)
        {
            indices.Add((".corrected", at => Formula(at.Robust[0], at.Robust[1])));
            indices.Add(
                (
                    ".robust",
                    Plan.Route.Method.Scaling is null ? at => Formula(at.Normal[0], at.Normal[1]) : indices[0].Of
                )
            );
        }

        if (!double.IsNaN(traces.Scores) && fit.IsSound && tests.Baseline.IsSound)
        {
            Misfit Scaled(Fit one, SaturatedTraces at) =>
                new(one.Df == 0 ? 0 : one.Statistic * one.Df / (at.Scores - errors.ModelTrace(one)), one.Df);
            indices.Add(
                (".scaled", at => new FitIndices(
                    Scaled(fit, at),
                    Scaled(tests.Baseline, at),
                    Stage.Count / Stage.Blocks.Count
                ))
            );
            yield return (
                "chisq.scaled",
                traces.Error(at => Scaled(fit, at).Statistic),
                StatisticLimit * Math.Sqrt(2 * fit.Df)
            );
        }

        foreach ((string suffix, Func<SaturatedTraces, FitIndices> of) in indices)
        {
            yield return ("rmsea" + suffix, traces.Error(at => of(at).Rmsea), IndexLimit);
            yield return ("cfi" + suffix, traces.Error(at => of(at).Cfi), IndexLimit);
        }
    }
}
