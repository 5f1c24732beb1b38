using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Finds a model's estimates: it picks starts, tries others when one fails, and settles the factors' signs.
/// </summary>
/// <param name="Blocks">The saturated moments, for starts and for fixed covariates.</param>
/// <param name="Objective">What to minimise.</param>
/// <param name="Guide">A cheaper objective whose minimum is a good start, if there is one.</param>
/// <param name="MostIterations">The limit for each start.</param>
/// <param name="Work">The call.</param>
internal sealed record Solver(
    IReadOnlyList<MomentBlock> Blocks,
    IObjective Objective,
    IObjective? Guide,
    int MostIterations,
    Work Work
)
{
    /// <summary>On the decrement, for a start that is known to be near.</summary>
    public double Tolerance { get; init; } = Optimizer.Tolerance;

    /// <summary>
    /// The estimates. A constraint that cannot be met, or a model that implies no moments, is refused.
    /// </summary>
    /// <param name="structure">The model.</param>
    /// <param name="known">Coordinates that are likely to be at or near the optimum.</param>
    /// <param name="hessian">The Hessian there, if it is at hand.</param>
    public Optimum Solve(ModelStructure structure, double[]? known = null, Matrix? hessian = null)
    {
        var optimizer = new Optimizer(Objective, MostIterations, Work);
        Optimum? best = null;
        if (known is not null)
        {
            known = [.. known];
            StartValues.FixCovariates(structure, Blocks, known);
            best = optimizer.Minimize(structure.Evaluate(known), hessian, Tolerance);
        }

        for (StartStyle style = 0; style <= StartStyle.Reversed && best?.Converged != true; style++)
        {
            Optimum? found = From(structure, StartValues.Of(structure, Blocks, style), style, optimizer);
            if (
                best is null
                || found?.Converged == true
                || (found is not null && Rank(found).CompareTo(Rank(best)) < 0)
            )
            {
                best = found;
            }
        }

        if (best is null)
        {
            throw new SemException(
                "The model cannot be evaluated at any start: its covariance matrix is not positive definite, or a "
                    + "constraint is not a finite number. Check fixed values, and variances "
                    + "fixed to zero, or give start()."
            );
        }

        if (best.Termination == Termination.Infeasible)
        {
            IEnumerable<string> unmet = structure
                .Table.Constraints.Where((_, i) => best.Step.Distances[i] > 1e-5)
                .Select(c => c.Text);
            throw new SemException(
                $"The constraints cannot be met: no estimates were found that satisfy {Wording.Names(unmet)} together "
                    + "with the rest of the model."
            );
        }

        ModelState signed = FactorSigns.Normalize(best.State);
        return ReferenceEquals(signed, best.State)
            ? best
            : best with
            {
                Point = Objective.Evaluate(signed) ?? best.Point,
            };
    }

    private static (bool, double) Rank(Optimum optimum) =>
        (optimum.Termination == Termination.Infeasible, optimum.Point.Value);

    private Optimum? From(ModelStructure structure, double[] theta, StartStyle style, Optimizer optimizer)
    {
        // Only the first start goes by way of the guide, which might lead every one to the same bad place.
        if (
            Guide is not null
            && style == StartStyle.Estimated
            && new Optimizer(Guide, Math.Min(MostIterations, 200), Work).Minimize(
                structure.Evaluate(theta),
                tolerance: 1e-6
            )
                is { Converged: true } guided
            && optimizer.Minimize(guided.State) is Optimum found
        )
        {
            return found with { Iterations = found.Iterations + guided.Iterations };
        }

        for (int attempt = 0; attempt < (style == StartStyle.Estimated ? 1 : 30); attempt++)
        {
            if (optimizer.Minimize(structure.Evaluate(theta)) is Optimum optimum)
            {
                return optimum;
            }

            theta = [.. theta];
            StartValues.Inflate(structure, theta);
        }

        return null;
    }
}
