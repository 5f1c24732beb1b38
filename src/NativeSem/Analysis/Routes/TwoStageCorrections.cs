using NativeSem.Estimation;
using NativeSem.Inference;

namespace NativeSem.Analysis;

/// <summary>
/// TS V2, and on request V1: the corrected indices of any fit to continuous moments with their robust Γ.
/// </summary>
internal static class TwoStageCorrections
{
    public static void Add(FitTests tests) =>
        tests.AddCorrected(
            Of(tests),
            IsMl(tests.Fit) ? null : "The corrected indices are those of an ML fit to the same moments."
        );

    public static CorrectedIndices Of(FitTests tests)
    {
        (Fit model, Fit baseline, Plan plan, FirstStage stage) = (
            tests.Fit,
            tests.Baseline,
            tests.Fit.Plan,
            tests.Fit.Stage
        );
        if (!IsMl(model) && model.IsSound)
        {
            // The indices are defined by the ML discrepancy, whatever the second stage.
            Solver solver = plan.Route.Solver(plan, stage) with
            {
                Objective = stage.CompleteObjective(plan.Work),
                Guide = null,
            };
            (model, baseline) = (
                Fit.Estimate(plan, stage, model.State.Theta, solver),
                tests.HasOwnBaseline
                    ? Fit.Estimate(baseline.Plan, stage, baseline.State.Theta, solver)
                    : Fit.Baseline(plan, stage, solver)
            );
        }

        if ((CorrectedIndices.Obstacle(model, baseline) ?? plan.Shortfall(stage)) is string absence)
        {
            return new() { Absence = absence };
        }

        using Work.Named step = plan.Work.Name("Corrected indices");
        Func<double, double, FitIndices> indices = CorrectedIndices.Formula(model, baseline);
        FitIndices Version(bool atModel)
        {
            double[] k = Corrections.TwoStage([model.Solution, baseline.Solution], stage.Blocks, atModel, plan.Work);
            return indices(k[0], k[1]);
        }

        FitIndices v2 = Version(atModel: false);
        return new CorrectedIndices
        {
            Recommended = v2,
            Versions = () => [indices(model.Df, baseline.Df), Version(atModel: true), v2],
        }.Checked();
    }

    private static bool IsMl(Fit fit) => fit.Plan.Route.Discrepancy == Discrepancy.ML;
}
