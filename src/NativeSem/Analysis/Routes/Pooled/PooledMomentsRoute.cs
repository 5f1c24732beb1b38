using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>One fit to the means and covariances of imputations, pooled.</summary>
internal sealed record PooledMomentsRoute(Method Method) : Route(Method)
{
    public override string Setting => "pool = 'moments'";

    public override string[] Estimators => ["ML", "MLM", "MLMV", "MLMVS", "GLS", "ULS"];

    public override (string[] Errors, string[] Tests) Offers => (["robust.sem.nt", "robust.sem"], Method.MomentTests);

    public override string[] BestTests => [".residual.yb", .. base.BestTests];

    public override FirstStage FirstStage(Plan plan) => MomentPool.Stage(plan);

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places) =>
        SaturatedStage.Run(plan, samples, places, required: true, (em, _) =>
            CompleteRowsRoute.WithScores(
                MomentBlock.OfNormal(em.Data.Count, em.Data.Sample.Units, em.Moments),
                em,
                HasRobustMoments,
                plan.Work
            )
        );

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(isChiSquare: false);
        tests.Measures.AddUsual(usual, tests.AddResidual(usual, forSmallSamples: true));
        tests.AddScaled(usual, robust: IsMl);
        TwoStageCorrections.Add(tests);
    }

    public override bool HasCorrections(Plan plan) => true;

    public override Findings Conclude(Findings findings, MomentErrors errors) => MomentPool.Conclude(findings, errors);
}

/// <summary>The same for thresholds and polychoric correlations.</summary>
internal sealed record PooledOrdinalRoute(Method Method) : OrdinalRoute(Method)
{
    public override string EstimatorAdvice => ".";

    public override (string[] Errors, string[] Tests) Offers => (["robust.sem"], Method.MomentTests);

    public override string[] BestTests => [".residual.yb", .. base.BestTests];

    protected override int LostRows => 0;

    public override FirstStage FirstStage(Plan plan) => MomentPool.Stage(plan);

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(IsEfficient);
        tests.Measures.AddUsual(usual, IsEfficient ? null : tests.AddResidual(usual, forSmallSamples: true));
        AddScaled(tests, usual);
    }

    public override Findings Conclude(Findings findings, MomentErrors errors) => MomentPool.Conclude(findings, errors);
}
