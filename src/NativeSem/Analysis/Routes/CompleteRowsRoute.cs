using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Complete continuous rows: the data, what listwise deletion leaves of them, or one imputation.</summary>
internal record CompleteRowsRoute(Method Method) : Route(Method)
{
    public override string[] Estimators =>
        ["ML", "MLR", "MLF", "MLM", "MLMV", "MLMVS", "GLS", "ULS", "ULSM", "ULSMV", "DWLS", "WLSM", "WLSMV", "WLS"];

    public override (string[] Errors, string[] Tests) Offers =>
        IsMl
            ? (
                ["standard", "robust.sem", "robust.huber.white", "first.order"],
                ["standard", "yuan.bentler.mplus", .. Method.MomentTests]
            )
        : Discrepancy == Discrepancy.DWLS || Method.Estimator.Test is not null
            ? (["robust.sem"], ["standard", .. Method.MomentTests])
        : ([IsEfficient ? "standard" : "robust.sem.nt", "robust.sem"], ["standard", .. Method.MomentTests]);

    public override string[] Informations =>
        !IsMl || HasRobustMoments ? ["expected"]
        : UsesScores ? ["observed", "expected"]
        : ["expected", "observed"];

    public override string[] H1Informations =>
        !IsMl ? ["unstructured"]
        : HasRobustMoments && !UsesScores ? ["structured", "unstructured"]
        : ["structured"];

    public override bool IsLikelihood => IsMl;

    public override bool IsEfficient => Discrepancy != Discrepancy.ULS && Discrepancy != Discrepancy.DWLS;

    public override bool TakesWishart =>
        IsMl && !UsesScores && Method.Se != "first.order" && Method.Test != "bollen.stine";

    public override bool HasRobustMoments =>
        base.HasRobustMoments
        || Discrepancy == Discrepancy.DWLS
        || Method.MomentTests.Contains(Method.Test)
        || (Method.HasDesign && !UsesScores);

    /// <summary>Like lavaan, least squares and the Wishart likelihood divide by N − 1 throughout.</summary>
    protected bool DividesByLess => !IsMl || Method.Wishart;

    private bool UsesScores => Method.Se == "robust.huber.white" || Method.Test == "yuan.bentler.mplus";

    /// <summary>A block of complete rows, with the Γ that does not assume normality at hand.</summary>
    public static MomentBlock WithScores(MomentBlock block, SaturatedMoments em, bool robust, Work work)
    {
        var scores = new Lazy<Matrix>(() => CasewiseScores.Information(em.Step.Complete(em.Moments), null, work));
        return block with
        {
            Covariance = robust ? scores : block.Covariance,
            RobustCovariance = scores,
            Root = em.Data.Sample.Design is { IsCrossed: true }
                ? new(() => CasewiseScores.Root(em.Step.Complete(em.Moments), null, work)!)
                : null,
        };
    }

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places) =>
        SaturatedStage.Run(plan, samples, places, required: true, (em, _) =>
            WithScores(Block(em.Data.Count, em.Data.Sample.Units, em.Moments), em, HasRobustMoments, plan.Work)
        );

    public override MomentErrors Errors(Plan plan, FirstStage stage) =>
        IsMl ? new LikelihoodErrors(plan, stage) : base.Errors(plan, stage);

    public override void AddTests(FitTests tests)
    {
        // lavaan's ULS reports the residual-based test as its own.
        bool byResiduals = Discrepancy == Discrepancy.ULS && Method.Test == "standard";
        FitIndices usual = tests.AddPlain(IsEfficient || byResiduals, byResiduals ? tests.ResidualStatistic : null);
        if (!IsEfficient && !byResiduals)
        {
            tests.AddResidual(usual, forSmallSamples: false);
        }

        tests.Measures.AddUsual(usual);
        tests.AddScaled(usual, robust: IsMl);
    }

    /// <summary>Imputations have them from their pooled moments.</summary>
    public override bool HasCorrections(Plan plan) => plan.Imputations > 0 && IsMl;

    protected MomentBlock Block(int rows, Units units, NormalMoments moments) =>
        !DividesByLess
            ? MomentBlock.OfNormal(rows, units, moments)
            : MomentBlock.OfNormal(
                rows,
                units,
                new NormalMoments(moments.Mean, moments.Covariance.Copy().Scale(rows / (rows - 1.0)))
            ) with
            {
                Count = rows - 1,
                TestCount = rows - 1,
            };
}
