using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// Two stages, FIGLS among them: EM on items and auxiliaries, then a fit to the moments of the model's variables.
/// </summary>
internal sealed record TwoStageRoute(Method Method) : Route(Method)
{
    public override string[] Estimators => ["ML", "GLS", "FIGLS", "ULS"];

    public override string EstimatorAdvice =>
        IsMl ? "; for robust errors, use missing = 'robust.two.stage'." : base.EstimatorAdvice;

    public override (string[] Errors, string[] Tests) Offers =>
        ([Method.HasDesign ? "robust.two.stage" : Method.Missing], Method.MomentTests);

    public override string[] Informations => Method.HasDesign ? ["observed"] : ["observed", "expected"];

    public override bool IsEfficient => base.IsEfficient && !Method.HasDesign;

    public override bool TakesAuxiliaries => true;

    public override bool ModelsMeans => true;

    public override bool HasRobustMoments => Method.Missing == "robust.two.stage" || Method.HasDesign;

    public override bool HasAdjustedTest => true;

    public override string Title =>
        Discrepancy == Discrepancy.WLS ? "Full information"
        : HasRobustMoments ? "Robust two-stage"
        : "Two-stage";

    public override string[] BestTests => HasRobustMoments ? base.BestTests : [".residual", .. base.BestTests];

    /// <summary>The items stay as they are: composites are formed from their moments.</summary>
    public override CheckedData Prepare(AskedModel model, CheckedData data, Work work) => data;

    public override FirstStage Stage(Plan plan, IReadOnlyList<Sample> samples, IReadOnlyList<string> places)
    {
        MomentBlock Block(SaturatedMoments em, string place) =>
            plan.Composition.Block(
                em,
                Method.Expected,
                HasRobustMoments,
                place,
                plan.Work,
                plan.Iterates(em.Data.Variables)
            ) with
            {
                TestCount = em.Data.Count - (IsEfficient ? 1 : 0),
            };
        FirstStage stage = SaturatedStage.Run(plan, samples, places, required: true, Block);
        if (!plan.Options.StructuredStage)
        {
            return stage;
        }

        // The estimates do not depend on Γ, so a first fit gives the moments at which to take it.
        ModelState state = Fit.Estimate(plan, stage).State;
        MomentBlock AtModel(MomentBlock block, int group) =>
            block with
            {
                Covariance = new(() =>
                    state.Groups[group].Normal() is { Factor: not null } implied
                        ? Block(
                            stage.Saturated[group].At(plan.Composition.Under(stage.Saturated[group], implied)),
                            places[group]
                        ).Covariance.Value
                        : throw new SemException(
                            "stage1.information = 'structured' needs a model whose covariance is positive definite."
                        )
                ),
            };
        return new FirstStage([.. stage.Blocks.Select(AtModel)], places)
        {
            Samples = stage.Samples,
            Saturated = stage.Saturated,
            Warnings = stage.Warnings,
        };
    }

    public override void AddTests(FitTests tests)
    {
        FitIndices usual = tests.AddPlain(IsEfficient);
        if (!IsEfficient)
        {
            tests.AddResidual(usual, forSmallSamples: false);
        }

        tests.Measures.AddUsual(usual);
        tests.AddScaled(usual, robust: IsMl);
        TwoStageCorrections.Add(tests);
    }

    public override bool HasCorrections(Plan plan) => true;

    public override SaturatedMoments ItemMoments(FirstStage stage, int group) => stage.Saturated[group];

    /// <summary>
    /// The same estimator with the normal-theory covariance of stage 1, and with that of complete data.
    /// </summary>
    public override (GroupedCovariance? Observed, GroupedCovariance? Complete) MissingInformation(
        Fit fit,
        MomentErrors errors
    )
    {
        (Plan plan, FirstStage stage) = (fit.Plan, fit.Stage);
        GroupedCovariance? Covariance(IEnumerable<MomentBlock> blocks)
        {
            var other = new FirstStage([.. blocks.Select(block => block with { Root = null })], stage.Places);
            return Errors(plan, other)
                .SandwichWith(group => other.Blocks[group].Covariance.Value)
                .Project(fit.State, fit.Solution.Free)
                .Sandwich()
                .Scale(1 / stage.Count);
        }

        return !errors.Affordable("It")
            ? (null, null)
            : (
                Covariance(
                    stage.Saturated.Select(em =>
                        plan.Composition.Block(
                            em,
                            Method.Expected,
                            robust: false,
                            "",
                            plan.Work,
                            plan.Iterates(em.Data.Variables)
                        )
                    )
                ),
                Covariance(stage.Blocks.Select(block => MomentBlock.OfNormal(block.Rows, block.Units, block.Normal)))
            );
    }
}
