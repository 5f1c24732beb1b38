using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>An objective's Hessian from central differences of its gradient.</summary>
internal static class NumericHessian
{
    /// <param name="objective">What to differentiate.</param>
    /// <param name="state">Where.</param>
    /// <param name="directions">Along what.</param>
    /// <param name="curvature">An approximation of the result, which sets the steps.</param>
    /// <param name="cost">That of one gradient.</param>
    /// <param name="work">The call.</param>
    public static Matrix Of(
        IObjective objective,
        ModelState state,
        Directions directions,
        Matrix curvature,
        double cost,
        Work work
    )
    {
        (Matrix basis, double[] steps) = (
            directions.Basis ?? Matrix.Identity(directions.Count),
            Elimination.UnitScales(curvature)
        );
        var hessian = new Matrix(directions.Count, directions.Count);
        work.For(hessian.Rows, cost * hessian.Rows, i =>
        {
            foreach (double step in (double[])[1e-5 * steps[i], -1e-5 * steps[i]])
            {
                Evaluation? moved = MeanChart.Move(null, state, step, [.. basis.Row(i)]) is ModelState near
                    ? objective.Evaluate(near)
                    : null;
                Vectors.Add(
                    hessian.Row(i),
                    0.25 / step,
                    moved is null ? Vectors.Filled(hessian.Rows, double.NaN) : basis.Times(moved.Gradient)
                );
            }
        });
        return hessian.AddTranspose();
    }
}
