using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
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

        // The Hessian of the objective, from central differences of its gradient.
        (Directions free, IObjective objective) = (fit.Solution.Free, Plan.Route.Solver(Plan, Stage).Objective);
        Projection expected = Sandwich.Project(fit.State, free);
        (Matrix directions, double[] steps) = (
            free.Basis ?? Matrix.Identity(free.Count),
            Elimination.UnitScales(expected.Bread.Dense())
        );
        var hessian = new Matrix(free.Count, free.Count);
        Plan.Work.For(free.Count, 1e7 * free.Count, i =>
        {
            foreach (double step in (double[])[1e-5 * steps[i], -1e-5 * steps[i]])
            {
                ModelState? moved = MeanChart.Move(null, fit.State, step, [.. directions.Row(i)]);
                Vectors.Add(
                    hessian.Row(i),
                    0.25 / step,
                    moved is null
                        ? Vectors.Filled(free.Count, double.NaN)
                        : directions.Times(objective.Evaluate(moved)!.Gradient)
                );
            }
        });

        // lavaan 0.7-3 takes the Hessian of an objective that weighs by N − 1 over N.
        BorderedFactor? factor = Factor(fit, Bordered.Of(hessian.AddTranspose().Scale(Stage.Count / Stage.Rows)));
        return factor?.Unwhiten(factor.Whiten(Bordered.Of(expected.Meat.Dense())));
    }
}
