using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>A stored fit to pooled moments.</summary>
internal class StoredPooledMoments(TableSet tables, Work work) : StoredFit(tables, work)
{
    public override FitLabels Terms => new("Imputed, pooled moments", Flatters: false) { HasResidualRmsea = true };

    public override bool HasRows => false;

    public override bool IsIdentified => true;

    public override Estimate[] Standardized(Standard type)
    {
        if (!Parameters.HasErrors)
        {
            return base.Standardized(type);
        }

        ParameterEstimates within = MomentPool.Within(Fit, Plan.Route.Errors(Plan, Fit.Stage));
        return MomentPool.WithFractions(
            base.Standardized(type),
            Shown(new Standardization(within.Table).Estimates(within, type, Work)),
            Plan.Imputations
        );
    }

    public override TableSet Wald(string constraints, string? method)
    {
        (double statistic, double df, double p) = WaldTest.Single(this, constraints, method);
        return
        [
            FitTables.Values(
                "wald",
                ("chisq", statistic),
                ("F", statistic / df),
                ("df", df),
                ("df2", double.PositiveInfinity),
                ("pvalue", p)
            ),
        ];
    }
}
