using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>What a summary shows beside the estimates.</summary>
internal sealed record SummaryChoices(bool Standardized, bool Fmi, bool Intervals, bool Explained, bool Measures);

/// <summary>The text report of a fit. It leads with the indices and the test that are valid for the method.</summary>
internal sealed class Summary(StoredFit fit)
{
    private readonly TextPage page = new();
    private readonly Headline headline = new(fit);

    public List<string> Lines(SummaryChoices choices)
    {
        Overview();
        page.List("Warnings:", fit.Tables["warnings"].Texts());
        if (fit.Converged && fit.Setting("test") != "none")
        {
            if (choices.Measures)
            {
                Indices();
            }

            Test("Model Test User Model:", "");
            Remark(
                fit.Measure("df") > 0 && headline.TestName != Headline.PlainTest
                    ? $"Report the {headline.TestName}."
                    : ""
            );
            SuggestCalibration();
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
        return page.Lines;
    }

    private string Cell(string measure) => fit.Applies(measure) ? TextPage.Decimal(fit.Measure(measure)) : "";

    private void Numbers(params (string Label, string Measure)[] rows)
    {
        foreach ((string label, string measure) in rows.Where(row => fit.Applies(row.Measure)))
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
        if (fit.Terms.Missing != "None")
        {
            page.Row("Missing data", fit.Terms.Missing);
        }
        page.Row("Number of model parameters", TextPage.Whole(fit.Status("npar")));
        page.Lines.Add("");
        Count("Number of observations (rows used)", fit.Status("nobs"));
        foreach ((int group, string label) in fit.Labels.Index().Where(_ => fit.Status("groups") > 1))
        {
            Count("  " + label, fit.Tables["groups"]["nobs"][group]);
        }

        Count("Wholly empty rows left out", fit.Status("rows.empty"));
        Count("Other rows left out", fit.Status("rows.dropped"));
        if (fit.Tables.Find("design") is Table design)
        {
            Count("Rows of weight zero left out", design.Number("rows.zero.weight"));
            Count($"Number of clusters [{fit.Setting("cluster")}]", design.Number("clusters"));
            Count($"Number of strata [{fit.Setting("strata")}]", design.Number("strata"));
            Count(
                $"Effective sample size (Kish) [{fit.Setting("sampling.weights")}]",
                fit.Setting("sampling.weights").Length == 0 ? 0 : Math.Round(design.Number("effective.nobs"))
            );
        }

        Count(
            "Number of missing patterns",
            fit.Status("imputations") == 0 && fit.IsIncomplete ? fit.Status("patterns") : 0
        );
        Count("Number of imputations", fit.Status("imputations"));
        Numbers(("Fraction of missing information", "fmi"), ("Relative efficiency", "relative.efficiency"));
        Names("Auxiliary variables", fit.Setting("aux"));
        Names("Composites", fit.Setting("composites"));
        if (fit.Tables.Find("icc") is Table icc)
        {
            page.Heading("Intraclass Correlations:");
            Array.ForEach(Array.FindAll(icc.Texts(), name => icc.Number(name) != 0), name =>
                page.Row(name, TextPage.Decimal(icc.Number(name)))
            );
        }

        if (fit.Tables.Find("categories") is Table categories)
        {
            page.Heading("Categories, From Low to High, With Their Counts:");
            foreach (
                IGrouping<string?, int> item in Enumerable
                    .Range(0, categories.Rows)
                    .GroupBy(categories["variable"].Text)
            )
            {
                page.Paragraph(
                    string.Join(
                        " < ",
                        item.Select(row =>
                            $"{categories["category"].Text(row)} ({Wording.Number(categories["count"][row], "F0")})"
                        )
                    ),
                    $"  {item.Key}: "
                );
            }
        }
    }

    private void Names(string title, string names)
    {
        if (names.Length > 0)
        {
            page.Paragraph($"{title}: {names}");
        }
    }

    private void Indices()
    {
        IndexSet[] columns = headline.Sets;
        void Row(string label, string measure) =>
            page.Row(label, columns.Select(column => Cell(measure + column.Suffix)));
        page.Lines.AddRange("", "Fit Indices:");
        page.Row("", columns.Select(column => column.Title));
        Row("RMSEA", "rmsea");
        Row("  90 Percent confidence interval - lower", "rmsea.ci.lower");
        Row("  90 Percent confidence interval - upper", "rmsea.ci.upper");
        Row("  P-value H_0: RMSEA <= 0.050", "rmsea.pvalue");
        Row("Comparative Fit Index (CFI)", "cfi");
        Row("Tucker-Lewis Index (TLI)", "tli");
        if (fit.Applies("srmr_within"))
        {
            Row("SRMR within clusters", "srmr_within");
            Row("SRMR between clusters", "srmr_between");
        }
        else
        {
            Row("SRMR", "srmr");
        }
        string source = fit.Terms.HasResidualRmsea
            ? $" The {columns.First(set => set.Suffix.Length == 0).Title.ToLowerInvariant()} RMSEA comes from the "
                + "residual-based test."
            : "";
        Remark(headline.Advice + source);
    }

    private void Remark(string text)
    {
        if (text.Length > 0)
        {
            page.Lines.Add("");
            page.Paragraph(text.Trim());
        }
    }

    private void Test(string title, string prefix)
    {
        bool hasResidual = fit.Applies("chisq.residual");
        (string Title, string Suffix)[] columns =
        [
            hasResidual ? ("Residual", ".residual") : ("Standard", ""),
            ("Scaled", ".scaled"),
            ("Adjusted", ".adjusted"),
        ];
        columns =
        [
            .. columns
                .Where(column => fit.Applies($"{prefix}chisq{column.Suffix}"))
                .OrderBy(column => column.Suffix != headline.Test?.Replace(".yb", "")),
        ];
        void Row(string label, string measure, Func<string, string> cell)
        {
            if (columns.Length > 0 && fit.Applies(prefix + measure))
            {
                page.Row(label, columns.Select(column => cell(column.Suffix)));
            }
        }

        page.Lines.AddRange("", title);
        page.Row("", columns.Length > 1 || hasResidual ? columns.Select(column => column.Title) : []);
        Row(fit.Terms.Statistic, "chisq", suffix => Cell($"{prefix}chisq{suffix}"));
        Row("Degrees of freedom", "df", suffix => TextPage.Whole(fit.Measure($"{prefix}df{suffix}")));
        Row("P-value (Chi-square)", "pvalue", suffix => Cell($"{prefix}pvalue{suffix}"));
        Row("Scaling correction factor", "chisq.scaling.factor", suffix =>
            suffix == ".scaled" ? Cell($"{prefix}chisq.scaling.factor") : ""
        );
        Row("Shift parameter", "chisq.shift", suffix => suffix == ".scaled" ? Cell($"{prefix}chisq.shift") : "");
        Numbers(
            ("P-value (Bollen-Stine bootstrap)", prefix + "pvalue.bollen.stine"),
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

    // With about three rows for each moment, the usual test still rejects 8% of true models.
    private void SuggestCalibration()
    {
        double rows = fit.Status("nobs"),
            moments = fit.Measure("df") + fit.Status("npar");
        if (fit.Measure("df") > 0 && rows < 3 * moments && Calibration.Obstacle(fit) is null)
        {
            Remark(
                $"With {TextPage.Whole(rows)} rows for {TextPage.Whole(moments)} moments, this test rejects true "
                    + "models too often. calibrate() gives a p value and indices that allow for that."
            );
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
                "first.order" => "First-order",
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

        if (fit.Terms.PooledBy is string rules)
        {
            page.Row("Pooled by", rules);
        }
    }
}
