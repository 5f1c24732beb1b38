using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Imputation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// One number that an analysis found in a replication, with its error, 95% or 90% interval and p where it has them.
/// </summary>
internal readonly record struct Finding(
    string Term,
    double Value,
    double Se = double.NaN,
    double Lower = double.NaN,
    double Upper = double.NaN,
    double PValue = double.NaN
);

/// <summary>What an analysis came to in a replication. The status is "ok", "inadmissible" or "failed".</summary>
internal sealed record Outcome(string Analysis, string Status, string Message, IReadOnlyList<Finding> Findings);

/// <summary>One way to analyse each replication of a condition, and what to keep of it.</summary>
internal sealed class StudyAnalysis
{
    private static readonly string[] UsualMeasures =
    [
        "chisq",
        "chisq.scaled",
        "chisq.residual",
        "chisq.residual.yb",
        "rmsea",
        "cfi",
        "rmsea.corrected",
        "cfi.corrected",
    ];

    private readonly AskedModel asked;
    private readonly ImputationSettings? imputation;
    private readonly bool usesComplete;
    private readonly bool keepsEstimates;
    private readonly bool keepsCorrections;
    private readonly string[]? measures;

    /// <param name="name">Its name in the results.</param>
    /// <param name="own">The options of a fit, and those below.</param>
    /// <param name="condition">
    /// The condition, whose model and choice of results serve where the analysis has none.
    /// </param>
    public StudyAnalysis(string name, Options own, Options condition)
    {
        Name = name;
        string? shared = condition.Texts("model") is string[] lines ? string.Join('\n', lines) : null;
        string[]? sharedMeasures = condition.Texts("measures");
        (bool estimates, bool corrections) = (condition.Flag("estimates", true), condition.Flag("corrections", false));
        measures = own.Texts("measures") ?? sharedMeasures;
        (keepsEstimates, keepsCorrections) = (own.Flag("estimates", estimates), own.Flag("corrections", corrections));
        usesComplete = own.Flag("complete") ?? false;
        if (own.Raw("impute") is { } given)
        {
            Options settings = Options.Nested("impute", given);
            imputation = ImputationOptions.Read(Unseeded(settings));
            settings.RejectUnknown();
        }

        var options = FitOptions.Read(Unseeded(own));
        own.RejectUnknown();
        asked = AskedModel.Read(options with { Model = options.Model ?? shared });
    }

    public string Name { get; }

    /// <summary>Analyses a replication. Input that the fit refuses is a failed replication, not an error.</summary>
    public Outcome Run(Table complete, Table incomplete, Orientation? reference, RandomStream random, Work work)
    {
        try
        {
            Plan plan = Prepare(usesComplete ? complete : incomplete, imputation, random, work, reference);
            Findings result = Pipeline.Run(plan);
            string message = string.Join(' ', plan.Data.Warnings.Concat(result.Warnings));
            if (!result.IsSound)
            {
                return new Outcome(Name, "failed", message, []);
            }

            CorrectedIndices? corrected = keepsCorrections ? CorrectedIndices.Of(result.Fit()) : null;
            return new Outcome(
                Name,
                result.Admissible ? "ok" : "inadmissible",
                message,
                [.. keepsEstimates ? Parameters(result) : [], .. Measures(result.Measures), .. Versions(corrected)]
            );
        }
        catch (SemException error)
        {
            return new Outcome(Name, "failed", error.Message, []);
        }
    }

    /// <summary>
    /// Refuses options that do not go together or do not suit these data, and measures that the fit has not.
    /// </summary>
    public void Check(Table complete, Table incomplete, Work work)
    {
        ImputationSettings? brief = imputation is null ? null : imputation with { Count = 2, Iterations = 1 };
        Plan plan = Prepare(usesComplete ? complete : incomplete, brief, new RandomStream(0), work, draws: 2);
        if (keepsCorrections)
        {
            CorrectedIndices.Require(plan);
        }

        Measures offered = measures?.Length > 0 ? Pipeline.Run(plan).Measures : [];
        if (measures?.FirstOrDefault(name => !offered.ContainsKey(name)) is string unknown)
        {
            throw new SemException($"It has no measure '{unknown}'.{Wording.Suggestion(unknown, offered.Keys)}");
        }
    }

    /// <summary>
    /// What the parameters, RMSEA and CFI tend to with complete data: their ML values in the population.
    /// </summary>
    public Dictionary<string, double> Limits(Table exact, Work work)
    {
        Findings result = Pipeline.Run(AtPopulation(exact, work));
        if (!double.IsFinite(result.Measures["rmsea"]))
        {
            return [];
        }

        Misfit Limit(string prefix) =>
            new(result.Measures[prefix + "chisq"] is double t && t < 1e-8 ? 0 : t, result.Measures[prefix + "df"], 0);
        var indices = new FitIndices(Limit(""), Limit("baseline."), (double)exact.Rows / result.Stage.Blocks.Count);
        return new(
            Terms(result.Parameters.Table)
                .Zip(result.Estimates, (term, estimate) => KeyValuePair.Create(term, estimate.Value))
        )
        {
            ["rmsea"] = indices.Rmsea,
            ["cfi"] = indices.Cfi,
        };
    }

    /// <summary>
    /// The way that the factors point in the population, or null if the model cannot be fitted to it.
    /// </summary>
    public Orientation? Reference(Table exact, Work work)
    {
        try
        {
            return asked.Source.Latent.Count > 0 && Pipeline.Run(AtPopulation(exact, work)) is { Converged: true } fit
                ? Orientation.Of(fit.State)
                : null;
        }
        catch (SemException)
        {
            return null;
        }
    }

    private Plan AtPopulation(Table exact, Work work)
    {
        FitOptions plain = asked.Options with
        {
            Missing = "listwise",
            Estimator = null,
            Se = "none",
            Test = null,
            Information = null,
            H1Information = null,
            StructuredStage = false,
            Aux = [],
            AllOrdered = false,
            Ordered = [],
            Pool = null,
            PoolTest = null,
            Draws = null,
            Means = true,
            FixedX = false,
        };
        return Pipeline.Prepare(AskedModel.Read(plain), [exact], work);
    }

    private static Options Unseeded(Options options) =>
        options.Has("seed")
            ? throw new SemException("An analysis takes no seed: each replication has its own, from the study's.")
            : options;

    private static IEnumerable<string> Terms(ParameterTable table) =>
        table.Parameters.Select(row => row.PlainName).Concat(table.Definitions.Select(definition => definition.Name));

    private static IEnumerable<Finding> Parameters(Findings result)
    {
        ParameterTable table = result.Parameters.Table;
        DrawSummary[]? limits = result.Bootstrap?.Summaries(table, 0.95);
        bool IsKept(int i) => table.Parameters.ElementAtOrDefault(i) is null or { Free: true, Hidden: false };
        foreach ((int i, string term) in Terms(table).Index().Where(term => IsKept(term.Index)))
        {
            Estimate estimate = result.Estimates[i];
            double margin = estimate.Margin(0.95);
            yield return new Finding(
                term,
                estimate.Value,
                estimate.Se,
                limits?[i].Lower ?? (estimate.Value - margin),
                limits?[i].Upper ?? (estimate.Value + margin),
                estimate.PValue
            );
        }
    }

    private static IEnumerable<Finding> Versions(CorrectedIndices? corrected) =>
        (corrected is { Absence: null } ? corrected.All() : []).SelectMany(
            (version, i) =>
                new Finding[]
                {
                    new($"rmsea.V{i}", version.Rmsea, Lower: version.RmseaLimit(0.95), Upper: version.RmseaLimit(0.05)),
                    new($"cfi.V{i}", version.Cfi),
                }
        );

    // A test comes with its p, and an RMSEA with its interval.
    private IEnumerable<Finding> Measures(Measures found) =>
        (measures ?? UsualMeasures)
            .Where(found.ContainsKey)
            .Select(name =>
            {
                double Companion(string own, string other) =>
                    name.StartsWith(own, StringComparison.Ordinal)
                        ? found.GetValueOrDefault(other + name[own.Length..], double.NaN)
                        : double.NaN;
                (double lower, double upper) = (
                    Companion("rmsea", "rmsea.ci.lower"),
                    Companion("rmsea", "rmsea.ci.upper")
                );
                return new Finding(name, found[name], double.NaN, lower, upper, Companion("chisq", "pvalue"));
            });

    private Plan Prepare(
        Table data,
        ImputationSettings? settings,
        RandomStream random,
        Work work,
        Orientation? reference = null,
        int? draws = null
    )
    {
        (long imputationSeed, long fitSeed) = ((long)(random.Bits() >> 12), (long)(random.Bits() >> 12));
        FitOptions options = asked.Options;
        bool bootstraps = options.Draws is not null || options.Se is "boot" or "bootstrap";
        Table[] sets = settings is null
            ? [data]
            : Imputer.Run(data, settings with { Seed = imputationSeed }, work).Completed(data);
        options = options with
        {
            Seed = fitSeed,
            Reference = reference,
            Imputed = settings is not null,
            Draws = bootstraps ? draws ?? options.Draws : null,
        };
        return Pipeline.Prepare(asked with { Options = options }, [.. sets], work);
    }
}
