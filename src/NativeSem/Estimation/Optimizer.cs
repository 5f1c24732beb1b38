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

    /// <summary>The objective falls only as some estimates run off without bound, so there is no minimum.</summary>
    Ridge,
}

/// <summary>
/// Where a minimisation ended, with the step that it would have taken next and each direction's part in it.
/// </summary>
internal sealed record Optimum(
    Evaluation Point,
    Termination Termination,
    int Iterations,
    ConstrainedStep Step,
    double[] Pulls
)
{
    public bool Converged => Termination == Termination.Converged;

    public ModelState State => Point.State;
}

/// <summary>What is known of the objective near a start.</summary>
/// <param name="Directions">Directions in the free coordinates to search along, or null for the coordinates.</param>
/// <param name="Hessian">The Hessian along them, if it is at hand.</param>
internal sealed record Neighbourhood(Matrix? Directions, BorderedFactor? Hessian);

/// <summary>
/// Damped scoring while far from the minimum, then BFGS from the last scoring matrix. Constraints make it sequential
/// quadratic programming with an ℓ₁ merit function. Every test is in the metric of the curvature, so the units of the
/// parameters do not matter. Where the coordinates are nearly dependent, it moves along orthonormal directions instead.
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

    /// <summary>With a relative pivot below this, the curvature in the coordinates is no longer relied on.</summary>
    private const double SoundPivot = 1e-5;

    /// <summary>Null if the objective or a constraint is not defined at the start.</summary>
    /// <param name="start">The first point.</param>
    /// <param name="near">What is known there.</param>
    /// <param name="tolerance">On the decrement.</param>
    public Optimum? Minimize(ModelState? start, Neighbourhood? near = null, double tolerance = Tolerance)
    {
        if (
            At(start, near?.Directions, start is null || near?.Directions is null ? null : MeanChart.Of(start))
            is not Place place
        )
        {
            return null;
        }

        int age = 0,
            checks = 0,
            unresolved = 0,
            turns = near?.Directions is null ? 0 : 2;
        double damping = LeastDamping;
        double[] penalties = new double[place.Constraints.Values.Length];
        InverseHessian? inverse = near?.Hessian is null ? null : new InverseHessian(near.Hessian);
        bool trusted = inverse is not null,
            inflated = false;
        for (int iteration = 0; ; iteration++)
        {
            work.Poll();
            bool fresh = inverse is null;
            if (inverse is null)
            {
                (inverse, inflated) = Invert(Curvature(place), place.Constraints, damping, work);
            }

            var step = new ConstrainedStep(inverse, place.Gradient, place.Constraints);
            (age, trusted) = fresh
                ? (0, damping == LeastDamping && step.Decrement < 0.1)
                : (age + 1, trusted && age < 40);
            unresolved = step.Decrement < Unresolved ? unresolved + 1 : 0;
            bool arrived = step.Infeasibility < 1e-8 && (step.Decrement < tolerance || unresolved > 25);

            // Directions are sought once when the need appears, and once more before the end.
            if (
                inflated
                && (turns == 0 || (turns == 1 && (arrived || iteration >= 100)))
                && ++turns > 0
                && Turned(place) is Place turned
            )
            {
                (place, inverse, damping, unresolved) = (turned, null, LeastDamping, 0);
                continue;
            }

            if (arrived)
            {
                // A matrix from far away may understate the decrement, so a fresh one has to agree.
                if (trusted || ++checks > 4)
                {
                    return Ended(place, Termination.Converged, iteration, step);
                }

                (inverse, damping) = (null, LeastDamping);
                continue;
            }

            if (iteration >= mostIterations)
            {
                return Ended(place, Termination.IterationLimit, iteration, step);
            }

            for (int i = 0; i < penalties.Length; i++)
            {
                penalties[i] = Math.Max(
                    2 * Math.Abs(step.Multipliers[i]),
                    (penalties[i] / 2) + Math.Abs(step.Multipliers[i])
                );
            }

            if (Search(place, step, penalties) is not (Place next, double length))
            {
                if (fresh && damping > 1)
                {
                    return Ended(place, Termination.Stalled, iteration, step);
                }

                (inverse, damping) = (null, fresh ? Math.Max(1e-4, 100 * damping) : damping);
                continue;
            }

            bool score =
                length < 0.1
                || (fresh && step.Decrement > Near && iteration < 12 && near?.Hessian is null)
                || age >= 60;
            damping =
                length < 0.1 && fresh ? Math.Clamp(10 * damping, 1e-4, 1)
                : length == 1 ? Math.Max(LeastDamping, damping / 30)
                : damping;
            (inverse, place) = (score ? null : Update(inverse, step, length, place, next), next);
        }
    }

    private static Optimum Ended(Place place, Termination reason, int iterations, ConstrainedStep step) =>
        new(
            place.Point,
            step.Infeasibility > 1e-5 ? Termination.Infeasible : reason,
            iterations,
            step,
            [.. step.Direction.Select((move, j) => Math.Abs(move * place.Gradient[j]))]
        );

    // Equalities may be what identifies the model, so their directions get curvature too. The step stays the same.
    private static (InverseHessian Inverse, bool Inflated) Invert(
        Bordered hessian,
        Linearization constraints,
        double damping,
        Work work
    )
    {
        double[] diagonal = [.. hessian.Diagonal().Select(cell => cell > 0 ? cell : 1)];
        for (int i = 0; i < constraints.Values.Length; i++)
        {
            double[] row = [.. constraints.Jacobian.Row(i)];
            if (
                constraints.Constraints[i].IsEquality
                && row.Select((cell, j) => cell * cell / diagonal[j]).Sum() is double size and > 0
            )
            {
                hessian.Shared.AddOuter(0.1 / size, row, row);
            }
        }

        var factor = BorderedFactor.Try(hessian.ForDiagonal((_, cell) => cell > 0 ? cell * (1 + damping) : 1), 0, work);
        // A pivot can hide a dependence, which a step of inverse iteration then shows.
        double[] lengths = [.. diagonal.Select(Math.Sqrt)],
            probe = new RandomStream(0).Normals(lengths.Length);
        Vectors.Multiply(probe, probe, lengths);
        bool sound =
            factor?.LeastPivot > SoundPivot
            && factor.Solve(probe).Zip(lengths).All(pair => Math.Abs(pair.First * pair.Second) < 1 / SoundPivot);
        return (new InverseHessian(factor), !sound);
    }

    // The BFGS update of the inverse Hessian of the Lagrangian. Without positive curvature it is skipped.
    private static InverseHessian Update(
        InverseHessian inverse,
        ConstrainedStep step,
        double length,
        Place from,
        Place to
    )
    {
        double[] s = [.. step.Direction],
            y = Vectors.Difference(to.Gradient, from.Gradient);
        Vectors.Scale(s, length);
        Vectors.Add(y, -1, to.Constraints.Jacobian.Combine(step.Multipliers));
        Vectors.Add(y, 1, from.Constraints.Jacobian.Combine(step.Multipliers));
        if (Vectors.Dot(s, y) > 1e-6 * length * length * step.Decrement)
        {
            inverse.Update(s, y);
        }

        return inverse;
    }

    // Equalities tie the groups together, so they need a dense matrix.
    private Bordered Curvature(Place place)
    {
        ModelStructure structure = place.Point.State.Structure;
        bool dense = place.Constraints.Constraints.Any(constraint => constraint.IsEquality);
        return objective.Curvature(
            place.Point.State,
            place.Directions is null
                ? Directions.First(structure, structure.FreeCount, dense)
                : Directions.Of(structure, place.Directions, isRotated: true, dense)
        );
    }

    // The same point with orthonormal directions, or null if none is both stretched and straight. One that bends or
    // vanishes stays a coordinate, in which damping holds it back.
    private Place? Turned(Place place)
    {
        ModelState state = place.Point.State;
        double doubt = Math.Sqrt(1 / SoundPivot);
        OrthonormalBasis basis = objective.Metric(state).Orthonormal(Matrix.Identity(state.Structure.FreeCount), doubt);
        if (!basis.Kept.Any(k => basis.Stretches[k] > doubt))
        {
            return null;
        }

        foreach (int k in basis.Dependent.Concat(basis.Refused))
        {
            basis.Rows.Row(k).Clear();
            basis.Rows[k, k] = 1;
        }

        return At(state, basis.Rows, MeanChart.Of(state));
    }

    private Place? After(Place place, double length, double[] move) =>
        MeanChart.Move(place.Chart, place.Point.State, length, move) is not ModelState next ? null
        : place.Chart is null ? At(next, place.Directions, null)
        : place.Chart.Carry(place.Directions!, place.Point.State, next) is Matrix carried
            ? At(next, carried, place.Chart)
        : null;

    private Place? At(ModelState? state, Matrix? directions, MeanChart? chart) =>
        state is not null
        && new Linearization(state) is { IsFinite: true } constraints
        && objective.Evaluate(state) is Evaluation point
        && double.IsFinite(point.Value + point.Gradient.Sum())
            ? new Place(
                point,
                directions,
                directions?.Times(point.Gradient) ?? point.Gradient[..state.Structure.FreeCount],
                constraints.Along(directions),
                chart
            )
            : null;

    private (Place, double)? Search(Place place, ConstrainedStep step, double[] penalties)
    {
        double penalty = place.Constraints.Penalty(penalties),
            merit = place.Point.Value + penalty;
        double slope = Math.Min(0, Vectors.Dot(step.Direction, place.Gradient) - penalty);

        // Nearly dependent coordinates cancel in the implied moments, which adds to the rounding.
        double rounding =
            place.Directions is not null && step.Decrement < 1e-6 ? 1e-5
            : step.Decrement < Unresolved ? 1e-6
            : 1e-14 * Math.Abs(merit);
        double[] move = place.Directions?.Combine(step.Direction) ?? step.Direction;
        double length = 1;
        while (length > 1e-7 && double.IsFinite(step.Decrement))
        {
            if (After(place, length, move) is not Place next)
            {
                length *= 0.3;
                continue;
            }

            double rise = next.Point.Value + next.Constraints.Penalty(penalties) - merit;
            if (rise <= (1e-4 * length * slope) + rounding)
            {
                return (next, length);
            }

            length *= Math.Clamp(-slope * length / (2 * (rise - (slope * length))), 0.1, 0.6);
        }

        return null;
    }

    /// <summary>A point, with the derivatives along the directions of the search.</summary>
    private sealed record Place(
        Evaluation Point,
        Matrix? Directions,
        double[] Gradient,
        Linearization Constraints,
        MeanChart? Chart
    );
}
