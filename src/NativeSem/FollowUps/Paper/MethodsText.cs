using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>The paragraph of a paper that says what was fitted to which rows, how, and how well it fits.</summary>
internal sealed class MethodsText(StoredFit fit)
{
    private readonly Headline headline = new(fit);

    /// <summary>The works that the paragraph cites.</summary>
    public HashSet<Source> Cited { get; } = [];

    private bool IsOrdinal => fit.Setting("ordered") == "true";

    public string Write() =>
        string.Join(' ', Rows().Concat(Missing()).Concat(Method()).Concat(Test()).Concat(Indices()));

    private static string Shown(string names) => Spelling.Apply(names, null);

    private static string Count(double count, string noun) => Wording.Count((long)count, noun);

    private static string Percent(double share) =>
        share is > 0 and < 0.0005 ? "under 0.1%"
        : share is > 0.9995 and < 1 ? "over 99.9%"
        : Wording.Number(100 * share, "F1") + "%";

    private string Cite(Source source, string? method = null)
    {
        Cited.Add(source);
        return method is null ? $"({source.Short})" : $"({method}; {source.Short})";
    }

    private IEnumerable<string> Rows()
    {
        IEnumerable<string> sizes = fit.Labels.Select(
            (label, g) => $"{Shown(label)}: {TextPage.Whole(fit.Tables["groups"]["nobs"][g])}"
        );
        string groups =
            fit.Status("groups") < 2 ? "" : $" in {Count(fit.Status("groups"), "group")} ({Wording.List(sizes)})";
        string source = fit.Tables.Find("given.sample.cov") is null ? "" : "the sample moments of ";
        yield return $"The {(fit.Table.HasLevels ? "two-level " : "")}model was fitted with NativeSem "
            + $"{Shown(fit.Setting("version"))} to {source}{Count(fit.Status("nobs"), "row")}{groups}.";
        if (fit.Status("rows.empty") > 0)
        {
            yield return $"This leaves out {Count(fit.Status("rows.empty"), "row")} with no value on any of its "
                + "variables.";
        }

        if (fit.Status("rows.dropped") > 0)
        {
            yield return fit.Setting("missing") == "listwise"
                ? $"Listwise deletion left out {Count(fit.Status("rows.dropped"), "incomplete row")}."
                : $"It leaves out {Count(fit.Status("rows.dropped"), "further row")}.";
        }

        if (fit.Tables.Find("design") is Table design)
        {
            string[] parts =
            [
                .. design.Number("clusters") > 0
                    ? [$"{Count(design.Number("clusters"), "cluster")} ({Shown(fit.Setting("cluster"))})"]
                    : (string[])[],
                .. design.Number("strata") > 0
                    ? [$"{TextPage.Whole(design.Number("strata"))} strata ({Shown(fit.Setting("strata"))})"]
                    : (string[])[],
                .. fit.Setting("sampling.weights") is { Length: > 0 } weights
                    ?
                    [
                        $"sampling weights ({Shown(weights)}; effective sample size "
                            + $"{Wording.Number(design.Number("effective.nobs"), "F0")})",
                    ]
                    : (string[])[],
            ];
            yield return $"The analysis allows for {Wording.List(parts)}.";
        }
    }

    private IEnumerable<string> Missing()
    {
        if (!fit.IsIncomplete || fit.Tables.Find("data") is null)
        {
            yield break;
        }

        Plan plan = fit.Plan;
        IReadOnlyList<Sample> first = plan.Data.Samples[0];
        int[] own =
        [
            .. Enumerable.Range(0, first[0].Names.Count).Where(j => !plan.Options.Aux.Contains(first[0].Names[j])),
        ];
        double rows = first.Sum(sample => sample.Count);
        if (plan.Imputations > 0)
        {
            // Completed data sets do not say which values were drawn, but those that differ between them were.
            int Drawn(int g, int j) =>
                Enumerable
                    .Range(0, first[g].Count)
                    .Count(row =>
                        plan.Data.Samples.Any(other =>
                            other[g].Columns[j][other[g].SourceRow(row)] != first[g].Columns[j][first[g].SourceRow(row)]
                        )
                    );
            bool isExact =
                !plan.Options.StdOv
                && plan.Data.Samples.All(other => other.Zip(first).All(pair => pair.First.Count == pair.Second.Count));
            yield return $"Missing values were imputed {plan.Imputations} times.";
            if (isExact)
            {
                double share =
                    own.Sum(j => Enumerable.Range(0, first.Count).Sum(g => Drawn(g, j))) / (rows * own.Length);
                yield return $"Of the values of the model's variables, {Percent(share)} differ between the "
                    + "imputations.";
            }
            yield break;
        }

        MissingPatterns[] found = [.. first.Select(sample => new MissingPatterns(sample.Variables(own), fit.Work))];
        double complete = found.Sum(one =>
                one.Patterns.Where(pattern => pattern.Missing.Length == 0).Sum(pattern => pattern.Count)
            ),
            observed = found.Sum(one => one.Together.Trace()) / (rows * own.Length),
            coverage = found
                .Zip(first)
                .Min(one =>
                    Vectors.Places(own.Length).Min(j => one.First.Together.Row(j).ToArray().Min()) / one.Second.Count
                );
        int patterns = found
            .SelectMany(one => one.Patterns)
            .DistinctBy(pattern => string.Join(' ', pattern.Missing))
            .Count();
        yield return complete == rows
            ? "Only auxiliary variables had missing values."
            : $"Of the values, {Percent(1 - observed)} were missing. There were {Count(complete, "complete row")} "
                + $"({Percent(complete / rows)}) and {Count(patterns, "response pattern")}, and the lowest coverage "
                + $"of a pair of variables was {Percent(coverage)}{(found.Length > 1 ? " in any group" : "")}.";
    }

    private IEnumerable<string> Method()
    {
        (string estimator, string missing, string pool) = (
            fit.Setting("estimator"),
            fit.Setting("missing"),
            fit.Setting("pool")
        );
        Discrepancy discrepancy = fit.Route.Discrepancy;
        string by =
            discrepancy == Discrepancy.ML ? "maximum likelihood"
            : discrepancy == Discrepancy.DWLS ? "diagonally weighted least squares"
            : discrepancy == Discrepancy.ULS ? "unweighted least squares"
            : estimator == "WLS" ? "weighted least squares"
            : "generalised least squares";
        bool hasStages = missing.EndsWith("two.stage", StringComparison.Ordinal);
        if (IsOrdinal)
        {
            yield return "Ordinal variables were modelled by thresholds and polychoric correlations "
                + $"{Cite(Source.Ordinal)}, in the "
                + $"{Shown(fit.Setting("parameterization") is "" ? "delta" : fit.Setting("parameterization"))} "
                + "parameterisation.";
        }

        yield return pool == "moments"
            ? $"The model was estimated by {by} ({estimator}) from the moments pooled over the imputations "
                + $"{Cite(Source.PooledMoments)}."
        : pool == "estimates"
            ? $"The model was estimated by {by} ({estimator}) in each imputation, and the results of "
                + $"{TextPage.Whole(fit.Status("imputations"))} were pooled by Rubin's rules {Cite(Source.Rubin)}."
        : hasStages
            ? $"The model was estimated in two stages {Cite(estimator == "FIGLS" ? Source.Items : Source.TwoStage)}: "
                + $"the saturated moments by EM, and then the model from them by {by} ({estimator})."
        : fit.IsIncomplete && missing != "pairwise"
            ? "The model was estimated by full-information maximum likelihood "
                + $"{Cite(Source.Fiml, estimator == "ML" ? "FIML" : "FIML, " + estimator)}."
        : $"The model was estimated by {by} " + $"({estimator}){(fit.IsIncomplete ? ", with pairwise deletion" : "")}.";
        if (fit.IsIncomplete)
        {
            yield return "This assumes that values are missing "
                + $"{(missing == "pairwise" && pool.Length == 0 ? "completely " : "")}at random.";
        }

        if (fit.Setting("aux") is { Length: > 0 } aux)
        {
            yield return $"Auxiliary variables ({Shown(aux)}) entered "
                + $"{(hasStages ? "the first stage" : $"as saturated correlates {Cite(Source.Correlates)}")}.";
        }

        if (fit.Setting("composites") is { Length: > 0 } composites)
        {
            yield return $"Composites ({Shown(composites)}) were formed from "
                + $"{(hasStages ? $"the moments of their items {Cite(Source.Items)}" : "their items")}.";
        }

        yield return fit.Tables.Find("draws") is Table draws
            ? "Standard errors and percentile intervals come from "
                + $"{Count(draws.Number("requested"), "bootstrap draw")}, of which "
                + $"{TextPage.Whole(draws.Number("failed"))} failed (seed {TextPage.Whole(draws.Number("seed"))})."
            : fit.Setting("se") switch
            {
                "none" => "No standard errors were computed.",
                "standard" => $"Standard errors come from the {Shown(fit.Setting("information"))} information.",
                "first.order" => "Standard errors come from the first-order information.",
                "two.stage" or "robust.sem.nt" => "Standard errors are normal-theory sandwich errors.",
                _ => "Standard errors are robust sandwich errors.",
            };
    }

    private IEnumerable<string> Test()
    {
        if (fit.Measure("df") == 0)
        {
            yield return "The model is saturated, so its fit cannot be tested.";
            yield break;
        }

        if (headline.TestMeasures is not [string statistic, string df, string p] || !fit.HasMeasure(p))
        {
            yield return "No valid test of fit is available.";
            yield break;
        }

        Source? pooling = fit.Setting("pool.test") switch
        {
            "D2" => Source.D2,
            "D3" => Source.D3,
            "D4" => Source.D4,
            _ => null,
        };
        Source? source = (headline.Test, fit.Setting("test")) switch
        {
            (".residual", _) => Source.Residual,
            (".residual.yb", _) => Source.SmallResidual,
            (".scaled", "yuan.bentler.mplus") => Source.ScaledByScores,
            (".scaled", "scaled.shifted") => Source.Shifted,
            (".scaled", _) => Source.Scaled,
            (_, "bollen.stine") => Source.BollenStine,
            _ => pooling,
        };
        string pooled = pooling is not null && source != pooling
                ? $", pooled by {fit.Setting("pool.test")} {Cite(pooling)},"
                : "",
            probability = source == Source.BollenStine && fit.Measure(p) == 0
                ? $"< 1/{fit.Plan.Options.Draws ?? Draws.DefaultCount}"
                : PaperNumbers.Probability(fit.Measure(p));
        yield return $"The {headline.TestName}{(source is null ? "" : " " + Cite(source))}{pooled} gave "
            + $"{Markup.ChiSquare}({TextPage.Whole(Math.Round(fit.Measure(df), 2))}) = "
            + $"{Wording.Number(fit.Measure(statistic), "F2")}, p {(probability[0] == '.' ? "= " : "")}{probability}.";
    }

    private IEnumerable<string> Indices()
    {
        if (headline.Lead is not IndexSet lead || fit.Measure("df") == 0)
        {
            yield break;
        }

        string Index(string name) => PaperNumbers.Rounded(lead.Of(fit, name), 3);
        string kind =
            lead == IndexSet.Corrected
                ? "fit indices, corrected for missing data " + $"{Cite(Source.Corrections, fit.Route.CorrectionName)},"
            : lead == IndexSet.Robust ? $"robust fit indices {Cite(IsOrdinal ? Source.RobustOrdinal : Source.Robust)}"
            : lead == IndexSet.Usual ? "fit indices, which are not corrected for missing data,"
            : lead == IndexSet.Scaled ? "scaled fit indices"
            : "fit indices";
        yield return $"The {kind} were RMSEA = {Index("rmsea")} (90% CI {Index("rmsea.ci.lower")} to "
            + $"{Index("rmsea.ci.upper")}), CFI = {Index("cfi")} and TLI = {Index("tli")}.";
        foreach (string name in headline.Residuals.Where(fit.HasMeasure))
        {
            yield return $"The SRMR{(name == "srmr" ? "" : $" {name[5..]} clusters")} was "
                + $"{PaperNumbers.Rounded(fit.Measure(name), 3)}.";
        }
    }
}
