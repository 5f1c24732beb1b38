using NativeSem.Model;

namespace NativeSem.Analysis;

/// <summary>Step 3: chooses the route and settles its options. A combination either works or is refused here.</summary>
internal static class RouteChoice
{
    /// <summary>The route of a method for a kind of data. A stored fit finds its own again by this.</summary>
    public static Route Of(Method method, bool hasRows, bool isOrdinal, bool poolsMoments, bool hasLevels = false) =>
        method switch
        {
            _ when hasLevels => new TwoLevelRoute(method),
            _ when !hasRows => new GivenMomentsRoute(method),
            _ when isOrdinal => poolsMoments ? new PooledOrdinalRoute(method) : new OrdinalRoute(method),
            _ when poolsMoments => new PooledMomentsRoute(method),
            { Missing: "listwise" } => new CompleteRowsRoute(method),
            { Missing: "fiml" or "ml.x", Estimator.Name: not "FIGLS" } => new FimlRoute(method),
            _ => new TwoStageRoute(method),
        };

    public static Route Choose(AskedModel model, CheckedData data)
    {
        FitOptions options = model.Options;
        Refuse("A two-level model ", LevelRules(model, data));
        Estimator estimator = Estimator.Named(options.Estimator ?? (data.IsOrdinal ? "WLSMV" : "ML"));
        var method = new Method(estimator, options.Missing ?? DefaultMissing(model, data, estimator.Name))
        {
            Wishart = options.Wishart,
            HasDesign = options.Design.IsGiven && !model.Source.HasLevels,
        };
        Refuse($"missing = '{method.Missing}' ", MissingRules(model, data, method));
        Refuse("The sampling design does not go with ", DesignRules(options, data, method));
        Route route = Of(method, data.HasRows, data.IsOrdinal, options.Pool == "moments", model.Source.HasLevels);
        if (!route.Estimators.Contains(estimator.Name))
        {
            throw new SemException(
                $"estimator = '{estimator.Name}' does not go with {route.Setting}. Choose "
                    + $"{Wording.Names(route.Estimators, "or")}{route.EstimatorAdvice}"
            );
        }

        route = Settled(route, options, mayBootstrap: data.HasRows && !options.Imputed && route.Resamples);
        Refuse("The options do not go together: ", OtherRules(model, data, route));
        return route;
    }

    private static string DefaultMissing(AskedModel model, CheckedData data, string estimator)
    {
        FitOptions options = model.Options;
        bool complete = data.Incomplete.Count == 0,
            forComplete =
                estimator is not ("ML" or "MLR" or "MLF" or "FIGLS")
                || options.Wishart
                || (options.Defaults.Type == ModelType.Lavaan && !options.MimicsMplus)
                || options.Means == false
                || options.Se is "robust.sem"
                || Method.MomentTests.Contains(options.Test);
        if (
            !data.HasRows
            || options.Imputed
            || (complete && (data.IsOrdinal || (forComplete && options.Aux.Count == 0)))
        )
        {
            return "listwise";
        }

        if (data.IsOrdinal)
        {
            throw new SemException(
                "The ordinal data are incomplete, and FIML does not apply to them. Choose missing = 'pairwise' "
                    + "(unbiased only if values are missing completely at random) or 'listwise', or use multiple "
                    + "imputation: impute() the data and fit the imputations."
            );
        }

        return model.HasComposites || estimator is "GLS" or "ULS" or "FIGLS" ? "two.stage" : "fiml";
    }

    private static Route Settled(Route route, FitOptions options, bool mayBootstrap)
    {
        Estimator estimator = route.Method.Estimator;
        string Pick(string option, string? given, string[] offered) =>
            offered.Contains(given ??= offered[0])
                ? given
                : throw new SemException(
                    $"{option} = '{given}' does not go with estimator = '{estimator.Name}' and "
                        + $"{(route.Method.HasDesign ? "a sampling design" : route.Setting)}. Choose "
                        + $"{Wording.Names(offered, "or")}."
                );

        (string[] errors, string[] tests) = route.Offers;
        if (route.Discrepancy == Discrepancy.WLS && route.IsEfficient)
        {
            (errors, tests) = (["standard"], ["standard"]);
        }
        else if (route.Method.HasDesign)
        {
            // Only sandwiches from the rows' scores know of the design.
            errors = [.. ((string[])["robust.huber.white", "robust.two.stage", "robust.sem"]).Intersect(errors)];
            tests = [.. tests.Except(["standard"])];
            estimator = estimator.Se == "standard" ? estimator with { Se = null, Test = null } : estimator;
        }
        string? se = options.Se switch
        {
            "boot" => "bootstrap",
            "robust" => errors.FirstOrDefault(name => name.StartsWith("robust", StringComparison.Ordinal), "robust"),
            var given => given
                ?? (options.Draws is null || options.Test == "bollen.stine" ? estimator.Se : "bootstrap"),
        };
        Method method = route.Method with
        {
            Se = Pick("se", se, [.. errors, .. mayBootstrap ? ["bootstrap"] : (string[])[], "none"]),
            Test = Pick(
                "test",
                options.Test ?? estimator.Test,
                [
                    .. tests,
                    .. mayBootstrap && route.IsLikelihood && !route.Method.HasDesign ? ["bollen.stine"] : (string[])[],
                    "none",
                ]
            ),
        };

        // The kinds of information that a route offers depend on its errors and its test.
        route = route with { Method = method };
        method = method with
        {
            Expected = Pick("information", options.Information, route.Informations) == "expected",
            Structured = Pick("h1.information", options.H1Information, route.H1Informations) == "structured",
        };
        return route with { Method = method };
    }

    private static (bool, string)[] MissingRules(AskedModel model, CheckedData data, Method method)
    {
        (string missing, bool figls) = (method.Missing, method.Estimator.Name == "FIGLS");
        return
        [
            (!data.HasRows && missing != "listwise", "needs rows of data, not sample.cov"),
            (model.Options.Imputed && missing != "listwise", "does not apply to imputations, which are complete"),
            (
                data.IsOrdinal && missing is not ("listwise" or "pairwise"),
                "does not apply to ordinal data: choose 'pairwise' or 'listwise', or fit imputations"
            ),
            (!data.IsOrdinal && missing == "pairwise", "is for ordinal data only: use 'fiml' or 'two.stage'"),
            (
                model.HasComposites && missing is "fiml" or "ml.x" && !figls,
                "cannot use the items of incomplete composites: use missing = 'two.stage' or estimator = 'FIGLS'"
            ),
            (
                figls && missing is "robust.two.stage" or "ml.x",
                "does not go with FIGLS, which assumes normality and models the covariates: leave missing out"
            ),
        ];
    }

    private static (bool, string)[] LevelRules(AskedModel model, CheckedData data) =>
        !model.Source.HasLevels
            ? []
            :
            [
                (
                    !data.HasRows || model.Options.Design.Cluster is null,
                    "needs rows of data, and the option cluster to name their clusters"
                ),
                (
                    (model.Options.Design.Strata ?? model.Options.Design.Weights) is not null,
                    "takes no strata or sampling weights"
                ),
                (model.Options.Group is not null, "cannot have groups"),
                (data.IsOrdinal, "cannot have ordinal variables; treat them as continuous with ordered = FALSE"),
                (
                    model.Options.Imputed || model.HasComposites || model.Options.Aux.Count > 0,
                    "takes no imputations, composites or auxiliaries"
                ),
                (model.Options.Missing is not (null or "fiml" or "listwise"), "takes missing = 'fiml' or 'listwise'"),
            ];

    private static (bool, string)[] DesignRules(FitOptions options, CheckedData data, Method method) =>
        !method.HasDesign
            ? []
            :
            [
                (!data.HasRows, "sample.cov: it needs rows of data"),
                (
                    options.Imputed,
                    "imputations, whose pooled tests assume independent rows: use FIML or two-stage estimation"
                ),
                (options.Traces == "probed", "traces = 'probed'"),
                (options.Wishart, "likelihood = 'wishart'"),
                (
                    data.IsCrossed && method.Estimator.Name == "WLS",
                    "WLS when groups share clusters or strata: use WLSMV"
                ),
            ];

    private static (bool, string)[] OtherRules(AskedModel model, CheckedData data, Route route)
    {
        (FitOptions options, Method method, bool rows) = (model.Options, route.Method, data.HasRows);
        return
        [
            (
                options.Aux.Count > 0 && !route.TakesAuxiliaries,
                "aux needs FIML, two-stage or FIGLS on incomplete continuous data; imputations take it in impute()"
            ),
            (
                model.HasComposites && (data.IsOrdinal || !rows),
                "composites need rows of items that are taken as numbers"
            ),
            (
                options.Means == false && route.NeedsMeans,
                $"meanstructure = FALSE does not go with {route.Setting}, where the means are always estimated"
            ),
            (
                !options.Imputed && (options.Pool ?? options.PoolTest) is not null,
                "pool and pool.test need a list of imputed data sets"
            ),
            (
                rows && options.Pool == "moments" && options.PoolTest is not null,
                "pool.test is for pool = 'estimates': pooled moments are fitted once"
            ),
            (
                options.Draws is not null && method.Se != "bootstrap" && method.Test != "bollen.stine",
                "bootstrap gives the number of draws for se = 'bootstrap'"
            ),
            (method.Se == "robust.sem.nt" && route.HasRobustMoments, $"test = '{method.Test}' needs se = 'robust.sem'"),
            (
                rows && (options.SampleRows is not null || options.RescaleCovariance is not null),
                "sample.nobs and sample.cov.rescale go with sample.cov, not with data"
            ),
            (
                !rows && (options.Group is not null || options.Codebook.HasCodes),
                "group and na.values need rows of data; for groups, give a sample.cov for each"
            ),
            (
                options.Wishart && !route.TakesWishart,
                "likelihood = 'wishart' needs ML on complete rows or sample.cov, and errors that do not come from the "
                    + "rows' scores"
            ),
            (
                options.MimicsMplus
                    && !(method is { Missing: "fiml" or "ml.x", Estimator.Name: "ML" or "MLR" or "MLF" }),
                "mimic = 'Mplus' is supported for ML, MLR and MLF under FIML only"
            ),
            (options.StdOv && (!rows || model.HasComposites), "std.ov needs rows of data, and no composites"),
            (
                options.StructuredStage
                    && (route is not TwoStageRoute || route.Discrepancy == Discrepancy.WLS || method.HasDesign),
                "stage1.information = 'structured' is for two-stage ML, GLS and ULS on independent rows"
            ),
            (options.ObservedBread && !data.IsOrdinal, "information.bread = 'observed' is for ordinal data"),
            (
                options.Defaults is { StdLv: true, CodedLoadings: true },
                "std.lv and effect.coding each set the factors' scales"
            ),
            (
                options.Defaults is { MarkerIntZero: true, CodedIntercepts: true },
                "marker.int.zero and effect.coding each set the factors' origins"
            ),
            (rows && options.Group is null && options.GroupLabels is not null, "group.label needs the option group"),
        ];
    }

    private static void Refuse(string opening, (bool Broken, string Fault)[] rules)
    {
        if (Array.Find(rules, rule => rule.Broken).Fault is string fault)
        {
            throw new SemException($"{opening}{fault}.");
        }
    }
}
