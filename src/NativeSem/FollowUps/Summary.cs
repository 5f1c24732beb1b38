using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>What a summary shows beside the estimates.</summary>
internal sealed record SummaryChoices(bool Standardized, bool Fmi, bool Intervals, bool Explained, bool Measures);

/// <summary>The text report of a fit. It leads with the indices and the test that are valid for the method.</summary>
internal sealed class Summary
{
    private readonly StoredFit fit;
    private readonly TextPage page = new();

    public Summary(StoredFit fit, SummaryChoices choices)
    {
        this.fit = fit;
        Overview();
        page.List("Warnings:", fit.Tables["warnings"].Texts());
        if (fit.Converged && fit.Setting("test") != "none")
        {
            if (choices.Measures)
            {
                Indices();
            }

            Test("Model Test User Model:", "");
            if (choices.Measures)
            {
                Test("Model Test Baseline Model:", "baseline.");
            }
        }

        if (choices.Measures && fit.HasMeasure("logl"))
        {
            page.Heading("Loglikelihood and Information Criteria:");
            Numbers(
                ("Loglikelihood user model (H0)", "logl"),
                ("Loglikelihood unrestricted model (H1)", "unrestricted.logl"),
                ("Akaike (AIC)", "aic"),
                ("Bayesian (BIC)", "bic"),
                ("Sample-size adjusted Bayesian (SABIC)", "bic2")
            );
        }

        Errors();
        ParameterListing.Write(page, fit, choices);
        page.List("Notes:", fit.Tables["notes"].Texts());
    }

    public IReadOnlyList<string> Lines => page.Lines;

    private bool IsFiml => fit.Setting("missing") is "fiml" or "ml.x" && fit.Setting("estimator") != "FIGLS";

    private bool Applies(string measure) => fit.Tables["measures"].Texts().Contains(measure);

    private void Numbers(params (string Label, string Measure)[] rows)
    {
        foreach ((string label, string measure) in rows.Where(row => Applies(row.Measure)))
        {
            page.Row(label, TextPage.Decimal(fit.Measure(measure)));
        }
    }

    private void Count(string label, double count)
    {
        if (count > 0)
        {
            page.Row(label, TextPage.Whole(count));
        }
    }

    private void Overview()
    {
        string iterations = Wording.Count((long)fit.Status("iterations"), "iteration");
        page.Lines.AddRange(
            $"NativeSem {fit.Setting("version")} {(fit.Converged ? "ended normally" : "did NOT converge")} "
                + $"after {iterations}",
            ""
        );
        page.Row("Estimator", fit.Setting("estimator"));
        page.Row(
            "Missing data",
            fit.IsPooled
                ? $"Imputed, pooled {fit.Setting("pool")}"
                : fit.Setting("missing") switch
                {
                    _ when fit.Setting("estimator") == "FIGLS" => "Full information",
                    "fiml" => "FIML",
                    "ml.x" => "FIML, covariates fixed",
                    "two.stage" => "Two-stage",
                    "robust.two.stage" => "Robust two-stage",
                    "pairwise" => "Pairwise",
                    _ => fit.Status("rows.dropped") > 0 ? "Listwise deletion" : "None",
                }
        );
        page.Row("Number of model parameters", TextPage.Whole(fit.Status("npar")));
        page.Lines.Add("");
        Count("Number of observations (rows used)", fit.Status("nobs"));
        foreach ((int group, string label) in fit.Labels.Index().Where(_ => fit.Labels.Length > 1))
        {
            Count("  " + label, fit.Tables["groups"]["nobs"][group]);
        }

        Count("Wholly empty rows left out", fit.Status("rows.empty"));
        Count("Other rows left out", fit.Status("rows.dropped"));
        Count("Number of missing patterns", fit.Setting("missing") == "listwise" ? 0 : fit.Status("patterns"));
        Count("Number of imputations", fit.Status("imputations"));
        Numbers(("Fraction of missing information", "fmi"), ("Relative efficiency", "relative.efficiency"));
        foreach (
            (string title, string names) in new[]
            {
                ("Auxiliary variables", fit.Setting("aux")),
                ("Composites", fit.Setting("composites")),
            }
        )
        {
            if (names.Length > 0)
            {
                page.Paragraph($"{title}: {names}");
            }
        }
    }

    private void Indices()
    {
        bool corrected = Applies("rmsea.corrected"),
            pooledMoments = fit.Setting("pool") == "moments";
        (string Title, string Suffix)[] columns =
        [
            .. new[]
            {
                ("Corrected", ".corrected"),
                (corrected ? "Usual" : "Standard", ""),
                ("Scaled", ".scaled"),
                ("Robust", ".robust"),
            }.Where(column =>
                Applies("rmsea" + column.Item2) && !(corrected && column.Item2 is ".robust" or ".scaled")
            ),
        ];
        page.Lines.AddRange("", "Fit Indices:");
        page.Row("", columns.Select(column => column.Title));
        foreach (
            (string label, string measure) in new[]
            {
                ("RMSEA", "rmsea"),
                ("  90 Percent confidence interval - lower", "rmsea.ci.lower"),
                ("  90 Percent confidence interval - upper", "rmsea.ci.upper"),
                ("  P-value H_0: RMSEA <= 0.050", "rmsea.pvalue"),
                ("Comparative Fit Index (CFI)", "cfi"),
                ("Tucker-Lewis Index (TLI)", "tli"),
                ("SRMR", "srmr"),
            }
        )
        {
            page.Row(
                label,
                columns.Select(column =>
                    Applies(measure + column.Suffix) ? TextPage.Decimal(fit.Measure(measure + column.Suffix)) : ""
                )
            );
        }

        if (corrected || pooledMoments)
        {
            page.Lines.Add("");
            page.Paragraph(
                (
                    (
                        !corrected
                            ? ""
                            : $"The corrected indices ({(IsFiml ? "FIML-C V3" : "TS V2")}) "
                                + "estimate the fit that complete data would have had. "
                                + (
                                    IsFiml || fit.PoolsEstimates
                                        ? "With missing data the usual ones make a poor model look better. "
                                        : ""
                                )
                    )
                    + (
                        pooledMoments
                            ? $"The {(corrected ? "usual" : "standard")} RMSEA comes from the residual-based test."
                            : ""
                    )
                ).TrimEnd()
            );
        }
    }

    private void Test(string title, string prefix)
    {
        bool hasResidual = Applies("chisq.residual");
        List<(string Title, string Suffix)> columns =
        [
            .. new[]
            {
                ("Standard", ""),
                ("Residual", ".residual"),
                ("Scaled", ".scaled"),
                ("Adjusted", ".adjusted"),
            }.Where(column => Applies($"{prefix}chisq{column.Item2}") && (column.Item2.Length > 0 || !hasResidual)),
        ];
        if (fit.Setting("missing") == "robust.two.stage")
        {
            columns = [.. columns.OrderBy(column => column.Suffix != ".scaled")];
        }

        page.Lines.AddRange("", title);
        page.Row("", columns.Count > 1 || hasResidual ? columns.Select(column => column.Title) : []);
        if (columns.Count > 0)
        {
            page.Row(
                fit.PoolsEstimates ? $"Test statistic (pooled by {fit.Setting("pool.test")})" : "Test statistic",
                columns.Select(column => TextPage.Decimal(fit.Measure($"{prefix}chisq{column.Suffix}")))
            );
            page.Row(
                "Degrees of freedom",
                columns.Select(column => TextPage.Whole(fit.Measure($"{prefix}df{column.Suffix}")))
            );
            page.Row(
                "P-value (Chi-square)",
                columns.Select(column => TextPage.Decimal(fit.Measure($"{prefix}pvalue{column.Suffix}")))
            );
        }

        foreach (
            (string label, string measure) in new[]
            {
                ("Scaling correction factor", "chisq.scaling.factor"),
                ("Shift parameter", "chisq.shift"),
            }
        )
        {
            if (Applies(prefix + measure))
            {
                page.Row(
                    label,
                    columns.Select(column =>
                        column.Suffix == ".scaled" ? TextPage.Decimal(fit.Measure(prefix + measure)) : ""
                    )
                );
            }
        }

        Numbers(
            ("Small-sample version (Yuan-Bentler)", prefix + "chisq.residual.yb"),
            ("  P-value", prefix + "pvalue.residual.yb"),
            ("F statistic", prefix + "F"),
            ("  Denominator degrees of freedom", prefix + "df2"),
            ("  P-value (F)", prefix + "pvalue.F")
        );
        if (hasResidual)
        {
            Numbers(("Unscaled statistic (not a valid test)", prefix + "chisq"));
        }
    }

    private void Errors()
    {
        page.Heading("Parameter Estimates:");
        page.Row(
            "Standard errors",
            fit.Setting("se") switch
            {
                "standard" => "Standard",
                "bootstrap" => "Bootstrap",
                "none" => "None",
                "two.stage" or "robust.sem.nt" => "Sandwich (normal theory)",
                _ => "Sandwich (robust)",
            }
        );
        if (fit.Tables.Find("draws") is Table draws)
        {
            page.Row("Number of requested bootstrap draws", TextPage.Whole(draws.Number("requested")));
            page.Row("Number of failed bootstrap draws", TextPage.Whole(draws.Number("failed")));
            page.Row("Seed", TextPage.Whole(draws.Number("seed")));
        }
        else if (fit.Setting("se") != "none")
        {
            page.Row("Information", fit.Setting("information") == "expected" ? "Expected" : "Observed");
        }

        if (fit.PoolsEstimates)
        {
            page.Row("Pooled by", "Rubin's rules");
        }
    }
}
