using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>Sandwich errors from moments that are given the covariates already, with either kind of bread.</summary>
internal sealed class OrdinalErrors(Plan plan, FirstStage stage) : MomentErrors(plan, stage)
{
    protected override Matrix? WithoutCovariates(MomentBlock block) => null;

    protected override GroupedCovariance? PerRow(Fit fit, string se)
    {
        if (!Plan.Options.ObservedBread || se == "standard" || !Affordable("Standard errors"))
        {
            return base.PerRow(fit, se);
        }

        Projection expected = Sandwich.Project(fit.State, fit.Solution.Free);
        Matrix hessian = NumericHessian.Of(
            Plan.Route.Solver(Plan, Stage).Objective,
            fit.State,
            fit.Solution.Free,
            expected.Bread.Dense(),
            1e7,
            Plan.Work
        );

        // lavaan 0.7-3 takes the Hessian of an objective that weighs by N − 1 over N.
        BorderedFactor? factor = Factor(fit, Bordered.Of(hessian.Scale(Stage.Count / Stage.Rows)));
        return factor?.Unwhiten(factor.Whiten(Bordered.Of(expected.Meat.Dense())));
    }
}
