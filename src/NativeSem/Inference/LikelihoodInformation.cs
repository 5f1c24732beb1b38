using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>Information per row about a model's coordinates, under the normal likelihood.</summary>
/// <param name="Evidence">Each group's complete moments or incomplete rows.</param>
/// <param name="Shares">Each group's share of the rows.</param>
/// <param name="Work">The call.</param>
internal sealed record LikelihoodInformation(IReadOnlyList<IEvidence> Evidence, double[] Shares, Work Work)
{
    /// <summary>The observed or expected information: that of complete data, less what is missing.</summary>
    public Matrix Hessian(ModelState state, bool expected)
    {
        var sum = new Matrix(state.Structure.Dimension, state.Structure.Dimension);
        foreach ((int group, PathState path) in state.Groups.Index())
        {
            NormalMoments implied = path.Normal();
            Completion? completion = Evidence[group] is ExpectationStep { Data.Missingness.IsComplete: false } step
                ? step.Complete(implied)
                : null;
            if (expected)
            {
                path.AddInformation(sum, Shares[group], implied.Precision);
            }
            else
            {
                LikelihoodObjective.AddCompleteHessian(
                    sum,
                    Shares[group],
                    path,
                    implied,
                    completion?.Expectation ?? Evidence[group].Expect(implied)
                );
            }

            if (completion is not null)
            {
                Matrix missing = MomentInformation.Missing(completion, expected, Work);
                sum.Add(Product.Sandwich(path.NaturalJacobian(implied.Precision), missing, Work), -Shares[group]);
                missing.Release(Work);
            }
        }

        return sum;
    }

    /// <summary>The same within a solution's directions.</summary>
    public Matrix Hessian(Solution solution, bool expected)
    {
        if (!solution.IsRotated)
        {
            return solution.Reduce(Hessian(solution.State, expected));
        }

        var sum = new Matrix(solution.Directions, solution.Directions);
        List<Expectation> steps = [];
        foreach ((int group, PathState path) in solution.State.Groups.Index())
        {
            NormalMoments implied = path.Normal();
            steps.Add((expected ? implied : Evidence[group]).Expect(implied));
            Matrix information = Evidence[group] is ExpectationStep rows
                ? MomentInformation.Observed(rows.Complete(implied), expected, Work)
                : MomentInformation.Complete(implied, steps[group], Work);
            sum.Add(
                Product.Sandwich(solution.Along(path.NaturalJacobian(implied.Precision)), information, Work),
                Shares[group]
            );
        }

        return sum.Add(solution.Reduce(LikelihoodObjective.Bending(solution.State, steps, Shares)));
    }

    /// <summary>
    /// The observed information within the directions, from central differences of the exact gradient. It needs no
    /// p* × p* matrix.
    /// </summary>
    public Matrix DifferencedHessian(Solution solution)
    {
        var objective = new LikelihoodObjective(Evidence, Shares);
        ModelState state = solution.State;
        MeanChart? chart = solution.IsRotated ? MeanChart.Of(state) : null;
        Matrix directions = solution.Basis ?? Matrix.Identity(solution.Directions),
            rows = new(solution.Directions, solution.Directions);
        double[] steps = solution.IsRotated
            ? Vectors.Filled(rows.Rows, 100)
            : Elimination.UnitScales(solution.Reduce(objective.Curvature(state)));
        for (int i = 0; i < steps.Length; i++)
        {
            foreach (double step in (double[])[1e-5 * steps[i], -1e-5 * steps[i]])
            {
                double[] gradient =
                    MeanChart.Move(chart, state, step, [.. directions.Row(i)]) is ModelState moved
                    && objective.Evaluate(moved) is { } at
                        ? (chart?.Carry(directions, state, moved) ?? directions).Times(at.Gradient)
                        : Vectors.Filled(steps.Length, double.NaN);
                Vectors.Add(rows.Row(i), 0.25 / step, gradient);
            }
        }

        return rows.AddTranspose();
    }

    /// <summary>The mean cross-product of the rows' scores, within the directions.</summary>
    public Matrix FirstOrder(Solution solution, IReadOnlyList<ExpectationStep> rows)
    {
        var sum = new Matrix(solution.Directions, solution.Directions);
        foreach ((int group, PathState path) in solution.State.Groups.Index())
        {
            NormalMoments implied = path.Normal();
            Matrix directions = solution.Along(path.NaturalJacobian(implied.Precision));
            sum.Add(CasewiseScores.Information(rows[group].Complete(implied), directions, Work), Shares[group]);
        }

        return sum;
    }
}
