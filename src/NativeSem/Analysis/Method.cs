using NativeSem.Inference;

namespace NativeSem.Analysis;

/// <summary>Where the moments come from.</summary>
internal enum Source
{
    Fiml,
    TwoStage,
    CompleteRows,
    GivenMoments,
    Ordinal,
    PooledMoments,
    PooledOrdinal,
}

/// <summary>What the estimator minimises.</summary>
internal enum Discrepancy
{
    ML,
    GLS,
    ULS,
    DWLS,

    /// <summary>Weighted by Γ⁻¹: WLS and FIGLS.</summary>
    WLS,
}

/// <summary>An estimator's name stands for a discrepancy, and may bring errors and a test.</summary>
internal sealed record EstimatorChoice(Discrepancy Discrepancy, string? Se, string? Test, params Source[] Sources)
{
    private static readonly Source[] Rows = [Source.CompleteRows, Source.PooledMoments];
    private static readonly Source[] Ordinal = [Source.Ordinal, Source.PooledOrdinal];
    private static readonly Source[] Moments = [Source.TwoStage, Source.GivenMoments, .. Rows];

    public static IReadOnlyDictionary<string, EstimatorChoice> All { get; } =
        new Dictionary<string, EstimatorChoice>
        {
            ["ML"] = new(Discrepancy.ML, null, null, [Source.Fiml, .. Moments]),
            ["MLR"] = new(Discrepancy.ML, "robust.huber.white", "yuan.bentler.mplus", Source.Fiml, Source.CompleteRows),
            ["MLM"] = new(Discrepancy.ML, "robust.sem", "satorra.bentler", Rows),
            ["MLMV"] = new(Discrepancy.ML, "robust.sem", "scaled.shifted", Rows),
            ["MLMVS"] = new(Discrepancy.ML, "robust.sem", "mean.var.adjusted", Rows),
            ["GLS"] = new(Discrepancy.GLS, null, null, Moments),
            ["FIGLS"] = new(Discrepancy.WLS, "standard", "standard", Source.TwoStage),
            ["ULS"] = new(Discrepancy.ULS, null, null, [.. Moments, .. Ordinal]),
            ["ULSM"] = new(Discrepancy.ULS, null, "satorra.bentler", Ordinal),
            ["ULSMV"] = new(Discrepancy.ULS, null, "scaled.shifted", Ordinal),
            ["DWLS"] = new(Discrepancy.DWLS, null, null, Ordinal),
            ["WLSM"] = new(Discrepancy.DWLS, null, "satorra.bentler", Ordinal),
            ["WLSMV"] = new(Discrepancy.DWLS, null, "scaled.shifted", Ordinal),
            ["WLS"] = new(Discrepancy.WLS, "standard", "standard", [Source.CompleteRows, .. Ordinal]),
        };
}

/// <summary>What is known of the data and the model when the method is chosen.</summary>
internal sealed record Circumstances(bool HasRows, bool IsComplete, bool IsOrdinal, bool HasComposites);

/// <summary>
/// The method of a fit, with every default settled. A combination of options either works or is refused here.
/// </summary>
internal sealed class Method
{
    private static readonly string[] MomentTests = ["satorra.bentler", "scaled.shifted", "mean.var.adjusted"];

    public Method(FitOptions options, Circumstances data)
    {
        Estimator = options.Estimator ?? (data.IsOrdinal ? "WLSMV" : "ML");
        EstimatorChoice choice = EstimatorChoice.All[Estimator];
        Discrepancy = choice.Discrepancy;
        Missing = options.Missing ?? DefaultMissing(options, data);
        Source = SourceOf(options, data);
        if (!choice.Sources.Contains(Source))
        {
            throw new SemException($"estimator = '{Estimator}' does not go with {Setting}. {EstimatorAdvice()}");
        }

        (string[] errors, string[] tests) = Offers();
        Se = Pick(
            "se",
            options.Se switch
            {
                "boot" => "bootstrap",
                "robust" => errors.FirstOrDefault(
                    name => name.StartsWith("robust", StringComparison.Ordinal),
                    "robust"
                ),
                var given => given ?? (options.Draws is null ? choice.Se : "bootstrap"),
            },
            [.. errors, .. data.HasRows && !options.Imputed ? ["bootstrap"] : (string[])[], "none"]
        );
        Test = Pick("test", options.Test ?? choice.Test, [.. tests, "none"]);
        RobustMoments =
            Missing == "robust.two.stage"
            || (
                Source != Source.TwoStage
                && (
                    Se == "robust.sem"
                    || Discrepancy == Discrepancy.WLS
                    || (Source == Source.CompleteRows && MomentTests.Contains(Test))
                )
            );
        bool byScores = Se == "robust.huber.white" || Test == "yuan.bentler.mplus";
        bool byMoments = Source is not (Source.Fiml or Source.TwoStage) && (!IsLikelihood || RobustMoments);
        Expected =
            Pick(
                "information",
                options.Information,
                byMoments ? ["expected"]
                    : Source is Source.Fiml or Source.TwoStage || byScores ? ["observed", "expected"]
                    : ["expected", "observed"]
            ) == "expected";
        Structured =
            Pick(
                "h1.information",
                options.H1Information,
                Discrepancy != Discrepancy.ML ? ["unstructured"]
                    : !IsLikelihood ? ["unstructured", "structured"]
                    : RobustMoments && !byScores ? ["structured", "unstructured"]
                    : ["structured"]
            ) == "structured";
        RefuseUnused(options, data);
    }

    public Source Source { get; }

    public Discrepancy Discrepancy { get; }

    public string Estimator { get; }

    public string Missing { get; }

    public string Se { get; }

    public string Test { get; }

    /// <summary>Whether information is expected rather than observed.</summary>
    public bool Expected { get; }

    /// <summary>Whether ML's weight in sandwiches is at the model rather than at the saturated moments.</summary>
    public bool Structured { get; }

    /// <summary>Whether the covariance of continuous moments is estimated without assuming normality.</summary>
    public bool RobustMoments { get; }

    public bool IsOrdinal => Source is Source.Ordinal or Source.PooledOrdinal;

    public bool PoolsMoments => Source is Source.PooledMoments or Source.PooledOrdinal;

    /// <summary>Whether the estimates maximise the likelihood of the data.</summary>
    public bool IsLikelihood =>
        Discrepancy == Discrepancy.ML && Source is Source.Fiml or Source.CompleteRows or Source.GivenMoments;

    /// <summary>Whether the estimator's own statistic is chi-square under its assumptions.</summary>
    public bool IsEfficient =>
        IsLikelihood
        || Discrepancy == Discrepancy.WLS
        || (Discrepancy == Discrepancy.GLS && Source is Source.CompleteRows or Source.GivenMoments);

    /// <summary>
    /// Whether covariates are always modelled: only a likelihood factors into their part and the rest.
    /// </summary>
    public bool ModelsCovariates => !IsLikelihood;

    public Scaling? Scaling =>
        Test switch
        {
            "satorra.bentler" or "yuan.bentler.mplus" => Inference.Scaling.Mean,
            "mean.var.adjusted" => Inference.Scaling.MeanAndVariance,
            "scaled.shifted" => Inference.Scaling.Shifted,
            _ => null,
        };

    private string Setting =>
        Source switch
        {
            Source.GivenMoments => "sample.cov",
            Source.Ordinal or Source.PooledOrdinal => "ordinal data",
            Source.PooledMoments => "pool = 'moments'",
            _ => $"missing = '{Missing}' on continuous data",
        };

    private string DefaultMissing(FitOptions options, Circumstances data)
    {
        bool forComplete =
            Estimator is not ("ML" or "MLR" or "FIGLS")
            || options.Means == false
            || options.Se is "robust.sem"
            || MomentTests.Contains(options.Test);
        return !data.HasRows || options.Imputed ? "listwise"
            : data.IsOrdinal
                ? (
                    data.IsComplete
                        ? "listwise"
                        : throw new SemException(
                            "The ordinal data are incomplete, and FIML does not apply to them. "
                                + "Choose missing = 'pairwise' (unbiased "
                                + "only if values are missing completely at random) or 'listwise', "
                                + "or use multiple imputation: "
                                + "impute() the data and fit the imputations."
                        )
                )
            : data.IsComplete && forComplete && options.Aux.Count == 0 ? "listwise"
            : data.HasComposites || Estimator is "GLS" or "ULS" or "FIGLS" ? "two.stage"
            : "fiml";
    }

    private Source SourceOf(FitOptions options, Circumstances data)
    {
        string? fault =
            !data.HasRows && Missing != "listwise" ? "needs rows of data, not sample.cov"
            : options.Imputed && Missing != "listwise" ? "does not apply to imputations, which are complete"
            : data.IsOrdinal && Missing is not ("listwise" or "pairwise")
                ? "does not apply to ordinal data: choose 'pairwise' or 'listwise', or fit imputations"
            : !data.IsOrdinal && Missing == "pairwise" ? "is for ordinal data only: use 'fiml' or 'two.stage'"
            : data.HasComposites && Missing is "fiml" or "ml.x" && Estimator != "FIGLS"
                ? "cannot use the items of incomplete composites: use missing = 'two.stage' or estimator = 'FIGLS'"
            : Estimator == "FIGLS" && Missing is "robust.two.stage" or "ml.x"
                ? "does not go with FIGLS, which assumes normality and models the covariates: leave missing out"
            : null;
        return fault is not null ? throw new SemException($"missing = '{Missing}' {fault}.")
            : !data.HasRows ? Source.GivenMoments
            : options.Pool == "moments" ? (data.IsOrdinal ? Source.PooledOrdinal : Source.PooledMoments)
            : data.IsOrdinal ? Source.Ordinal
            : Missing == "listwise" ? Source.CompleteRows
            : Missing is "fiml" or "ml.x" && Estimator != "FIGLS" ? Source.Fiml
            : Source.TwoStage;
    }

    private string EstimatorAdvice() =>
        "Choose "
        + Wording.Names(
            EstimatorChoice.All.Keys.Where(name => EstimatorChoice.All[name].Sources.Contains(Source)),
            "or"
        )
        + (Source, Discrepancy) switch
        {
            (Source.TwoStage, Discrepancy.ML) => "; for robust errors, use missing = 'robust.two.stage'.",
            (Source.Fiml, Discrepancy.ML) => $"; {Estimator} needs complete data, or missing = 'listwise'.",
            (Source.Fiml, Discrepancy.GLS or Discrepancy.ULS) => ", or use missing = 'two.stage'.",
            (not (Source.Ordinal or Source.PooledOrdinal), Discrepancy.DWLS) =>
                ", or name the ordinal items in 'ordered'.",
            (Source.Ordinal, _) => ", or treat the items as continuous with ordered = FALSE.",
            _ => ".",
        };

    // The errors and tests that apply, the default first.
    private (string[] Errors, string[] Tests) Offers() =>
        (Source, Discrepancy) switch
        {
            (_, Discrepancy.WLS) => (["standard"], ["standard"]),
            (Source.Fiml, _) => (["standard", "robust.huber.white"], ["standard", "yuan.bentler.mplus"]),
            (Source.TwoStage, _) => ([Missing], MomentTests),
            (Source.Ordinal, _) => (["robust.sem"], ["standard", .. MomentTests]),
            (Source.PooledOrdinal, _) => (["robust.sem"], MomentTests),
            (Source.PooledMoments, _) => (["robust.sem.nt", "robust.sem"], MomentTests),
            (Source.GivenMoments, Discrepancy.ULS) => (["robust.sem.nt"], ["standard"]),
            (Source.GivenMoments, _) => (["standard"], ["standard"]),
            (_, Discrepancy.ULS) => (["robust.sem.nt", "robust.sem"], ["standard", .. MomentTests]),
            (_, Discrepancy.GLS) => (["standard", "robust.sem"], ["standard", .. MomentTests]),
            _ => (["standard", "robust.sem", "robust.huber.white"], ["standard", "yuan.bentler.mplus", .. MomentTests]),
        };

    private string Pick(string option, string? given, string[] offered) =>
        given is null ? offered[0]
        : offered.Contains(given) ? given
        : throw new SemException(
            $"{option} = '{given}' does not go with estimator = '{Estimator}' and {Setting}. "
                + $"Choose {Wording.Names(offered, "or")}."
        );

    private void RefuseUnused(FitOptions options, Circumstances data)
    {
        string? fault =
            options.Aux.Count > 0 && Source is not (Source.Fiml or Source.TwoStage)
                ? "aux needs FIML, two-stage or FIGLS on incomplete continuous data; imputations take it in impute()"
            : data.HasComposites && (data.IsOrdinal || !data.HasRows)
                ? "composites need rows of items that are taken as numbers"
            : options.Means == false
            && Source is Source.Fiml or Source.TwoStage or Source.Ordinal or Source.PooledOrdinal
                ? $"meanstructure = FALSE does not go with {Setting}, where the means are always estimated"
            : !options.Imputed && (options.Pool ?? options.PoolTest) is not null
                ? "pool and pool.test need a list of imputed data sets"
            : PoolsMoments && options.PoolTest is not null
                ? "pool.test is for pool = 'estimates': pooled moments are fitted once"
            : options.Draws is not null && Se != "bootstrap"
                ? "bootstrap gives the number of draws for se = 'bootstrap'"
            : Se == "robust.sem.nt" && RobustMoments ? $"test = '{Test}' needs se = 'robust.sem'"
            : data.HasRows && (options.SampleRows is not null || options.RescaleCovariance is not null)
                ? "sample.nobs and sample.cov.rescale go with sample.cov, not with data"
            : !data.HasRows && (options.Group is not null || options.MissingCodes.Count > 0)
                ? "group and na.values need rows of data; for groups, give a sample.cov for each"
            : options.Group is null && data.HasRows && options.GroupLabels is not null
                ? "group.label needs the option group"
            : null;
        if (fault is not null)
        {
            throw new SemException($"The options do not go together: {fault}.");
        }
    }
}
