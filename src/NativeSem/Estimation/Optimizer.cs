using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

internal enum Termination
{
    Converged,
    IterationLimit,

    /// <summary>No step along the search direction lowers the objective.</summary>
    Stalled,

    /// <summary>A constraint is still violated.</summary>
    Infeasible,
}

/// <summary>Where a minimisation ended. The step is the one that it would have taken next.</summary>
internal sealed record Optimum(Evaluation Point, Termination Termination, int Iterations, ConstrainedStep Step)
{
    public bool Converged => Termination == Termination.Converged;

    public ModelState State => Point.State;
}

/// <summary>
/// Damped scoring while far from the minimum, then BFGS from the last scoring matrix. Constraints make it sequential
/// quadratic programming with an ℓ₁ merit function. Every test is in the metric of the curvature, so the units of the
/// parameters do not matter.
/// </summary>
internal sealed class Optimizer(IObjective objective, int mostIterations, Work work)
{
    public const int DefaultIterations = 2000;

    /// <summary>
    /// On the decrement. With 10,000 rows it leaves the estimates 10⁻⁵ standard errors from the optimum.
    /// </summary>
    public const double Tolerance = 1e-14;

    private const double LeastDamping = 1e-11;
    private const double Near = 3e-3;

    /// <summary>
    /// Below this decrement, differences in the objective drown in rounding and only gradients are trusted.
    /// </summary>
    private const double Unresolved = 1e-10;

    /// <summary>Null if the objective or a constraint is not defined at the start.</summary>
    /// <param name="start">The first point.</param>
    /// <param name="hessian">A better first Hessian than the objective's curvature, if one is at hand.</param>
    /// <param name="tolerance">On the decrement.</param>
    public Optimum? Minimize(ModelState? start, Matrix? hessian = null, double tolerance = Tolerance)
    {
        if (At(start) is not (Evaluation point, Linearization constraints))
        {
            return null;
        }

        int free = point.State.Structure.FreeCount,
            age = 0,
            checks = 0,
            unresolved = 0;
        double damping = LeastDamping;
        double[] penalties = new double[constraints.Values.Length];
        Matrix? inverse = hessian is null ? null : Invert(hessian, constraints, damping);
        bool trusted = inverse is not null;
        for (int iteration = 0; ; iteration++)
        {
            work.Poll();
            bool fresh = inverse is null;
            inverse ??= Invert(objective.Curvature(point.State), constraints, damping)
                ?? new Matrix(free, free).Scale(double.NaN);
            var step = new ConstrainedStep(inverse, point.Gradient.AsSpan(0, free), constraints);
            (age, trusted) = fresh
                ? (0, damping == LeastDamping && step.Decrement < 0.1)
                : (age + 1, trusted && age < 40);
            unresolved = step.Decrement < Unresolved ? unresolved + 1 : 0;
            if (step.Infeasibility < 1e-8 && (step.Decrement < tolerance || unresolved > 25))
            {
                // A matrix from far away may understate the decrement, so a fresh one has to agree.
                if (trusted || ++checks > 4)
                {
                    return new Optimum(point, Termination.Converged, iteration, step);
                }

                (inverse, damping) = (null, LeastDamping);
                continue;
            }

            if (iteration >= mostIterations)
            {
                return Ended(point, Termination.IterationLimit, iteration, step);
            }

            for (int i = 0; i < penalties.Length; i++)
            {
                penalties[i] = Math.Max(
                    2 * Math.Abs(step.Multipliers[i]),
                    (penalties[i] / 2) + Math.Abs(step.Multipliers[i])
                );
            }

            if (
                Search(point, constraints, step, penalties)
                is not
                (Evaluation next, Linearization nextConstraints, double length)
            )
            {
                if (fresh && damping > 1)
                {
                    return Ended(point, Termination.Stalled, iteration, step);
                }

                (inverse, damping) = (null, fresh ? Math.Max(1e-4, 100 * damping) : damping);
                continue;
            }

            bool score =
                length < 0.1 || (fresh && step.Decrement > Near && iteration < 12 && hessian is null) || age >= 60;
            damping =
                length < 0.1 && fresh ? Math.Clamp(10 * damping, 1e-4, 1)
                : length == 1 ? Math.Max(LeastDamping, damping / 30)
                : damping;
            inverse = score ? null : Update(inverse, step, length, (point, constraints), (next, nextConstraints));
            (point, constraints) = (next, nextConstraints);
        }
    }

    private static Optimum Ended(Evaluation point, Termination reason, int iterations, ConstrainedStep step) =>
        new(point, step.Infeasibility > 1e-5 ? Termination.Infeasible : reason, iterations, step);

    // Equalities may be what identifies the model, so their directions get curvature too. The step stays the same.
    private static Matrix? Invert(Matrix curvature, Linearization constraints, double damping)
    {
        Matrix hessian = curvature.Corner(constraints.Jacobian.Columns).Copy();
        double[] diagonal = [.. hessian.Diagonal().Select(cell => cell > 0 ? cell : 1)];
        for (int i = 0; i < constraints.Values.Length; i++)
        {
            double[] row = [.. constraints.Jacobian.Row(i)];
            if (
                constraints.Constraints[i].IsEquality
                && row.Select((cell, j) => cell * cell / diagonal[j]).Sum() is double size and > 0
            )
            {
                hessian.AddOuter(0.1 / size, row, row);
            }
        }

        for (int i = 0; i < diagonal.Length; i++)
        {
            hessian[i, i] = hessian[i, i] > 0 ? hessian[i, i] * (1 + damping) : 1;
        }

        return Cholesky.TryInPlace(hessian, 0)?.InverseInPlace();
    }

    // The BFGS update of the inverse Hessian of the Lagrangian. Without positive curvature it is skipped.
    private static Matrix Update(
        Matrix inverse,
        ConstrainedStep step,
        double length,
        (Evaluation Point, Linearization Constraints) from,
        (Evaluation Point, Linearization Constraints) to
    )
    {
        double[] s = [.. step.Direction],
            y = Vectors.Difference(to.Point.Gradient.AsSpan(0, s.Length), from.Point.Gradient.AsSpan(0, s.Length));
        Vectors.Scale(s, length);
        Vectors.Add(y, -1, to.Constraints.Jacobian.Combine(step.Multipliers));
        Vectors.Add(y, 1, from.Constraints.Jacobian.Combine(step.Multipliers));
        double curvature = Vectors.Dot(s, y);
        if (!(curvature > 1e-6 * length * length * step.Decrement))
        {
            return inverse;
        }

        double[] hy = inverse.Times(y);
        Vectors.Add(hy, -(1 + (Vectors.Dot(y, hy) / curvature)) / 2, s);
        return inverse.AddOuter(-1 / curvature, s, hy).AddOuter(-1 / curvature, hy, s);
    }

    private (Evaluation, Linearization)? At(ModelState? state) =>
        state is not null
        && new Linearization(state) is { IsFinite: true } constraints
        && objective.Evaluate(state) is Evaluation point
        && double.IsFinite(point.Value + point.Gradient.Sum())
            ? (point, constraints)
            : null;

    private (Evaluation, Linearization, double)? Search(
        Evaluation point,
        Linearization constraints,
        ConstrainedStep step,
        double[] penalties
    )
    {
        double penalty = constraints.Penalty(penalties),
            merit = point.Value + penalty;
        double slope = Math.Min(0, Vectors.Dot(step.Direction, point.Gradient) - penalty);
        double rounding = step.Decrement < Unresolved ? 1e-6 : 1e-14 * Math.Abs(merit);
        double length = 1;
        while (length > 1e-7 && double.IsFinite(step.Decrement))
        {
            double[] theta = Vectors.Sum(point.State.Theta, length, step.Direction);
            if (At(point.State.Structure.Evaluate(theta)) is not (Evaluation next, Linearization nextConstraints))
            {
                length *= 0.3;
                continue;
            }

            double rise = next.Value + nextConstraints.Penalty(penalties) - merit;
            if (rise <= (1e-4 * length * slope) + rounding)
            {
                return (next, nextConstraints, length);
            }

            length *= Math.Clamp(-slope * length / (2 * (rise - (slope * length))), 0.1, 0.6);
        }

        return null;
    }
}
