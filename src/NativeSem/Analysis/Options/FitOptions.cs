using System.Text.Json;
using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>
/// Declares and reads the options of a fit; a test holds docs/options.md to it. Null leaves a choice to the route.
/// </summary>
internal sealed record FitOptions(Options Given)
{
    private const string AsLavaan = "As in lavaan";

    private static string[] Sandwiches =>
        ["robust.sem", "robust.sem.nt", "robust.huber.white", "two.stage", "robust.two.stage"];

    public string? Model { get; init; } =
        Given.Texts(new("model", "The [syntax](syntax.md)"), "text, or its lines") is string[] lines
            ? string.Join('\n', lines)
            : null;

    public ModelDefaults Defaults { get; } =
        new()
        {
            Type = Enum.Parse<ModelType>(
                Given.Choice(
                    new("type", "R and Python have a function for each", "`sem`"),
                    "sem",
                    "cfa",
                    "growth",
                    "lavaan"
                ) ?? "sem",
                ignoreCase: true
            ),
            StdLv = Given.Flag(new("std.lv", "Factors have variance 1, and each first loading is positive"), false),
            Orthogonal = Given.Flag(new("orthogonal", "Factors are uncorrelated"), false),
            Theta =
                Given.Choice(
                    new(
                        "parameterization",
                        "With `theta`, ordinal variables have residual variances in place of scales",
                        "`delta`"
                    ),
                    "delta",
                    "theta"
                ) == "theta",
            CodedLoadings = Coded(Given, "loadings"),
            CodedIntercepts = Coded(Given, "intercepts"),
            MarkerIntZero = Given.Flag(
                new("marker.int.zero", "Each factor's first intercept is 0, and its mean is free"),
                false
            ),
            PositiveVariances = Given.Choice(
                new(
                    "bounds",
                    "Keeps all variances, those of observed variables or those of factors from falling below 0",
                    "`none`"
                ),
                "none",
                "pos.var",
                "pos.ov.var",
                "pos.lv.var"
            )
                is string bounds
                ? (bounds is "pos.var" or "pos.ov.var", bounds is "pos.var" or "pos.lv.var")
                : default,
            GroupEqual =
            [
                .. NonEmpty(Given.Texts(new("group.equal", "The kinds of parameter that groups share")))
                    .Select(kind => kind.ToLowerInvariant()),
            ],
            AutoThresholds = Given.Flag(new("auto.th", "Thresholds are free", AsLavaan)),
            GroupPartial = NonEmpty(Given.Texts(new("group.partial", "Parameters that they do not share after all"))),
            AutoFixFirst = Given.Flag(new("auto.fix.first", "Each factor's first loading is 1", AsLavaan)),
            AutoFixSingle = Given.Flag(new("auto.fix.single", "A sole indicator has no residual", AsLavaan)),
            AutoVar = Given.Flag(new("auto.var", "Variances are free", AsLavaan)),
            AutoCovLvX = Given.Flag(new("auto.cov.lv.x", "Exogenous factors covary", AsLavaan)),
            AutoCovY = Given.Flag(new("auto.cov.y", "The residuals of final outcomes covary", AsLavaan)),
            IntOvFree = Given.Flag(new("int.ov.free", "Observed variables have free intercepts", AsLavaan)),
            IntLvFree = Given.Flag(new("int.lv.free", "Factors have free intercepts", AsLavaan)),
        };

    public bool? FixedX { get; init; } =
        Given.Flag(new("fixed.x", "Covariates keep their sample moments", "True if complete, under a likelihood"));

    public bool? ConditionalX { get; } =
        Given.Flag(
            new(
                "conditional.x",
                "Ordinal models are fitted [given their covariates](ordinal.md)",
                "True with ordinal variables"
            )
        );

    public bool StdOv { get; } =
        Given.Flag(
            new("std.ov", "Standardises continuous variables in each group; covariates only if `fixed.x` is false"),
            false
        );

    public string? Constraints { get; } =
        Given.Texts(new("constraints", "Further lines of the model"), "text, or its lines") is string[] more
            ? string.Join('\n', more)
            : null;

    public bool Wishart { get; } =
        Given.Choice(
            new("likelihood", "`wishart` divides by N − 1; for complete data", "`normal`"),
            "normal",
            "wishart"
        ) == "wishart";

    public bool MimicsMplus { get; } = Given.Choice("mimic", "lavaan", "Mplus") == "Mplus";

    public bool ObservedBread { get; } =
        Given.Choice(
            new("information.bread", "For ordinal errors; lavaan 0.7-3 takes `observed`", "`expected`"),
            "expected",
            "observed"
        ) == "observed";

    public bool ObservedMoments { get; } =
        Given.Choice(
            new(
                "information.mixed",
                "For [continuous variables beside ordinal ones](ordinal.md#the-method); lavaan 0.7-3 takes `observed`",
                "`first.order`"
            ),
            "first.order",
            "observed"
        ) == "observed";

    public bool? Means { get; init; } =
        Given.Flag(new("meanstructure", "Means are modelled", "True with groups, and always under FIML and two-stage"));

    public string? Missing { get; init; } =
        Given.Choice(
            new("missing", "`ml` and `direct` are `fiml`, and `fiml.x` is `ml.x`", "`fiml`"),
            ["fiml", "ml", "direct", "ml.x", "fiml.x", "two.stage", "robust.two.stage", "listwise", "pairwise"]
        ) switch
        {
            "ml" or "direct" => "fiml",
            "fiml.x" => "ml.x",
            var other => other,
        };

    public string? Estimator { get; init; } =
        Given.Choice(
            new("estimator", "What is minimised", "`ML`; `WLSMV` for ordinal items"),
            [.. Analysis.Estimator.All.Select(one => one.Name)]
        );

    public string? Se { get; init; } =
        Given.Choice(
            new("se", "The standard errors", "By the method"),
            ["standard", "robust", .. Sandwiches, "first.order", "bootstrap", "boot", "none"]
        );

    public string? Test { get; init; } =
        Given.Choice(
            new("test", "The test of fit; `none` also leaves out the indices", "By the method"),
            [
                "standard",
                "satorra.bentler",
                "yuan.bentler.mplus",
                "scaled.shifted",
                "mean.var.adjusted",
                "bollen.stine",
                "none",
            ]
        );

    public string? Information { get; init; } =
        Given.Choice(
            new("information", "With missing data, `expected` needs MCAR", "`observed` under FIML and two-stage"),
            ["observed", "expected"]
        );

    public string? H1Information { get; init; } =
        Given.Choice(
            new("h1.information", "`structured` takes ML's weight at the model", "`unstructured` under two-stage"),
            ["structured", "unstructured"]
        );

    public bool StructuredStage { get; init; } =
        Given.Choice(
            new(
                "stage1.information",
                "Where two-stage takes the information of stage 1; `structured` is at the model",
                "`saturated`"
            ),
            "saturated",
            "structured"
        ) == "structured";

    public IReadOnlyList<string> Aux { get; init; } =
        Given.Distinct(new("aux", "Auxiliary variables, under FIML, two-stage or FIGLS"));

    public IReadOnlyDictionary<string, (string Item, double Weight)[]> Composites { get; } =
        CompositeOption.Read(Given);

    public string? Group { get; } = Given.Text(new("group", "The column that holds the groups"));

    public IReadOnlyList<string>? GroupLabels { get; init; } =
        Given.Raw(new("group.label", "The groups to use, in order", "All, as they appear"), "names")
            is JsonElement labels
            ? [.. Options.Items(labels).Select(Label)]
            : null;

    public DesignColumns Design { get; } = DesignColumns.Read(Given);

    public bool? AllOrdered { get; init; } =
        Given.FlagOrNames(new("ordered", "Ordinal items, besides ordered factors; true for all, false for none"));

    public IReadOnlyList<string> Ordered { get; init; } =
        Given.FlagOrNames("ordered") is null ? Given.Distinct("ordered") : [];

    public Codebook Codebook { get; } = Codebook.Read(Given);

    public double[]? SampleRows { get; } = Given.Numbers(new("sample.nobs", "The rows behind each `sample.cov`"));

    public bool? RescaleCovariance { get; } =
        Given.Flag(new("sample.cov.rescale", "`sample.cov` is multiplied by (N − 1)/N", "True under ML"));

    public bool Imputed { get; init; } =
        Given.Flag(new("imputed", "The data are imputations; R and Python set it for a list of frames"), false);

    public string? Pool { get; init; } =
        Given.Choice(
            new("pool", "What is pooled over [imputations](imputation.md#fitting-imputations)", "`estimates`"),
            ["estimates", "moments"]
        );

    public string? PoolTest { get; init; } =
        Given.Choice(
            new("pool.test", "The test of pooled estimates", "`D4` under a likelihood, else `D2`"),
            "D4",
            "D3",
            "D2"
        );

    public int? Draws { get; init; } =
        Given.Whole(
            new("bootstrap", "The number of bootstrap draws: of rows within groups, or of clusters", "1000"),
            2,
            10_000_000
        );

    public long Seed { get; init; } = Given.Seed();

    public int MostIterations { get; } =
        Given.WholeOr(Optimizer.DefaultIterations, new("iter.max", "The optimiser's limit for each start"));

    public int MostEmIterations { get; } =
        Given.WholeOr(SaturatedMoments.DefaultIterations, new("em.iter.max", "The limit for EM"), 1);

    public int RandomStarts { get; } =
        Given.WholeOr(
            0,
            new("rstarts", "Random starts to try even if the first solution [looks right](warnings.md#optima)"),
            0,
            100_000
        );

    public string? Traces { get; } =
        Given.Choice(
            new(
                "traces",
                "`probed` needs [no large matrices](methods.md#large-problems)",
                "`exact` up to 80 variables"
            ),
            "exact",
            "probed"
        );

    public bool CompactCovariance { get; } =
        Given.Flag(
            new(
                "vcov.compact",
                "A fit of many groups keeps a [compact covariance](operations.md#many-groups); R and Python set it"
            ),
            false
        );

    public MemoryBudget Budget { get; } = MemoryBudget.Read(Given);

    /// <summary>The way that a study wants the factors of all its replications to point.</summary>
    public Orientation? Reference { get; init; }

    public static FitOptions Read(Options given)
    {
        LavaanSpellings.Apply(given);
        return new FitOptions(given);
    }

    private static bool Coded(Options given, string kind)
    {
        Option option = new(
            "effect.coding",
            "`loadings` average 1 and `intercepts` sum to 0 in each factor; true for both"
        );
        string[] kinds = given.FlagOrNames(option) is bool all ? (all ? [kind] : []) : NonEmpty(given.Texts(option));
        return kinds.All(one => one is "loadings" or "intercepts")
            ? kinds.Contains(kind)
            : throw new SemException("effect.coding takes 'loadings', 'intercepts' or TRUE.");
    }

    public static string Label(JsonElement label) =>
        label.ValueKind == JsonValueKind.Number
            ? Wording.Number(Options.AsNumber("group.label", label))
            : Options.AsTexts("group.label", label).FirstOrDefault("");

    // lavaan writes "" for none.
    private static string[] NonEmpty(string[]? texts) => [.. (texts ?? []).Where(text => text.Length > 0)];
}
