using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>One version of RMSEA, CFI and TLI, by the suffix of its measures.</summary>
internal sealed record IndexSet(string Suffix, string Title)
{
    public static readonly IndexSet Corrected = new(".corrected", "Corrected"),
        Robust = new(".robust", "Robust"),
        Scaled = new(".scaled", "Scaled"),
        Standard = new("", "Standard"),
        Usual = new("", "Usual");

    public static string[] Measures { get; } = ["rmsea", "rmsea.ci.lower", "rmsea.ci.upper", "cfi", "tli"];

    public double Of(StoredFit fit, string measure) => fit.Measure(measure + Suffix);

    public bool IsIn(StoredFit fit) => fit.HasMeasure("rmsea" + Suffix);
}

/// <summary>The one test and the one set of indices to report. Everything that shows a fit leads with them.</summary>
internal sealed class Headline(StoredFit fit)
{
    public const string PlainTest = "test of fit";

    /// <summary>The sets that are worth showing, with the one to report first.</summary>
    public IndexSet[] Sets { get; } =
    [.. Ranked(fit).Where(set => fit.Applies("rmsea" + set.Suffix)).OrderBy(set => !set.IsIn(fit))];

    /// <summary>Those of them that could be computed.</summary>
    public IndexSet[] Computed => Array.FindAll(Sets, set => set.IsIn(fit));

    /// <summary>The set to report, or null if the fit has no indices.</summary>
    public IndexSet? Lead => Computed.FirstOrDefault();

    /// <summary>The suffix of the test to report, or null if the fit has none.</summary>
    public string? Test { get; } =
        Array.Find(fit.Route.BestTests, suffix =>
            fit.HasMeasure("pvalue" + suffix) && (suffix.Length > 0 || !fit.Applies("chisq.scaled"))
        ) ?? Array.Find(fit.Route.BestTests, suffix => fit.Applies("chisq" + suffix));

    public string TestName =>
        Test switch
        {
            ".scaled" => "scaled test",
            ".residual" => "residual-based test",
            ".residual.yb" => "small-sample residual-based test",
            _ when fit.Applies("pvalue.bollen.stine") => "Bollen-Stine test",
            _ => fit.Setting("pool") == "estimates" ? $"{fit.Setting("pool.test")} test" : PlainTest,
        };

    /// <summary>The names of that test's statistic, degrees of freedom and p value among the measures.</summary>
    public string[] TestMeasures =>
        Test is null
            ? []
            :
            [
                "chisq" + Test,
                fit.Applies("df" + Test) ? "df" + Test : "df",
                fit.Applies("pvalue.bollen.stine") ? "pvalue.bollen.stine" : "pvalue" + Test,
            ];

    public string TestLine => fit.Converged ? Listed(TestMeasures) : "";

    public string[] Residuals => fit.Applies("srmr_within") ? ["srmr_within", "srmr_between"] : ["srmr"];

    /// <summary>Which set to report and why, or nothing if there is no choice and no doubt.</summary>
    public string Advice
    {
        get
        {
            if (Lead is not IndexSet lead)
            {
                return "";
            }

            bool isOrdinal = fit.Setting("ordered") == "true";
            string report = $"Report the {lead.Title.ToLowerInvariant()} indices";
            string flatter = fit.Terms.Flatters
                ? " With missing data the usual ones make a poor model look better."
                : "";
            if (lead == IndexSet.Corrected)
            {
                return $"{report} ({fit.Route.CorrectionName}). They estimate the fit that complete data would have "
                    + $"had.{flatter}";
            }

            if (lead == IndexSet.Robust)
            {
                return isOrdinal
                    ? $"{report}. They estimate what ML would give on the latent responses, so the usual cut-offs "
                        + "apply to them. The others tend to make a poor model look better."
                    : $"{report}. They estimate the usual ones without assuming normality.";
            }

            return Sets.Contains(IndexSet.Corrected)
                    ? $"This fit has no corrected indices; its warnings say why.{flatter}"
                : isOrdinal
                    ? "This fit has no robust indices. For ordinal items the others tend to make a poor model look "
                        + "better."
                : Sets.Length > 1 ? $"{report}."
                : "";
        }
    }

    /// <summary>A row for each set.</summary>
    public Table Indices() =>
        IndexSet.Measures.Aggregate(
            new Frame<IndexSet>("indices", Computed).Text("set", set => set.Title.ToLowerInvariant()),
            (frame, measure) => frame.Number(measure, set => set.Of(fit, measure))
        );

    /// <summary>What a fit prints: one line on the method, then the indices and the test by their names.</summary>
    public List<string> Lines()
    {
        double imputations = fit.Status("imputations");
        string missing =
            imputations > 0 ? $", {TextPage.Whole(imputations)} imputations"
            : fit.Terms.Missing != "None" ? $", missing = {fit.Setting("missing")}"
            : "";
        var page = new TextPage();
        page.Lines.Add(
            $"{fit.Setting("type")} by {fit.Setting("estimator")}{missing}, {TextPage.Whole(fit.Status("nobs"))} rows, "
                + $"{TextPage.Whole(fit.Status("npar"))} parameters, {(fit.Converged ? "converged" : "NOT converged")}"
        );
        string[] indices = Lead is IndexSet lead
            ? ["rmsea" + lead.Suffix, "cfi" + lead.Suffix, "tli" + lead.Suffix, .. Residuals]
            : [];
        page.Lines.AddRange(
            new[] { Listed(indices), TestLine }.Where(line => line.Length > 0).Select(line => "  " + line)
        );
        if (Advice.Length > 0)
        {
            page.Paragraph(Advice);
        }

        return page.Lines;
    }

    private string Listed(string[] measures) => string.Join(", ", measures.Select(name => $"{name} = {Shown(name)}"));

    private string Shown(string measure) =>
        measure.StartsWith("df", StringComparison.Ordinal)
            ? TextPage.Whole(fit.Measure(measure))
            : TextPage.Decimal(fit.Measure(measure));

    // With nothing missing there is nothing to correct.
    private static IndexSet[] Ranked(StoredFit fit) =>
        fit.IsIncomplete && fit.Applies("rmsea.corrected") ? [IndexSet.Corrected, IndexSet.Usual]
        : fit.Applies("chisq.scaled") ? [IndexSet.Robust, IndexSet.Scaled, IndexSet.Standard]
        : [IndexSet.Standard];
}
