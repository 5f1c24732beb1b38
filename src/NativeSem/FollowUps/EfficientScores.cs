using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>A score test of one direction.</summary>
/// <param name="Statistic">The expected drop in the estimator's own statistic.</param>
/// <param name="Change">The expected step along the direction.</param>
/// <param name="Variance">The variance of that step.</param>
internal sealed record DirectionScore(double Statistic, double Change, double Variance)
{
    /// <summary>The statistic as a chi-square, by the sandwich of the method.</summary>
    public double Scaled => Change * Change / Variance;
}

/// <summary>
/// Score tests of the last directions of a solution, given the others, with expected information as in lavaan. The
/// moments of fixed covariates adjust along with the free parameters.
/// </summary>
internal sealed class EfficientScores
{
    private readonly (Plan Plan, FirstStage Stage) of;
    private readonly (Matrix Bread, Matrix? Meat) information;
    private readonly Cholesky factor;
    private readonly Func<int, bool> isDetermined;
    private readonly double[] gradient;
    private readonly int others;

    public EfficientScores(Plan plan, FirstStage stage, Solution solution, int tested, string what)
    {
        (of, others) = ((plan, stage), solution.All.Count - tested);
        information = plan.Route.Errors(plan, stage).ScoreMatrices(solution, NeedScaling(plan.Route));
        factor = Cholesky.Try(information.Bread.Corner(others))
            ?? throw new SemException($"The information matrix is singular, so there can be no {what}.");
        isDetermined = Determined(plan, stage, solution, others);
        double[] slopes = solution.Optimum.Point.Gradient;
        gradient = solution.All.Basis?.Times(slopes.AsSpan(0, solution.All.Basis.Columns)) ?? [.. slopes];

        // lavaan's least squares weigh by N − 1 in the score and by N in the information.
        Vectors.Scale(gradient, plan.Route.Discrepancy.Scale(stage) * stage.Count / stage.Rows);
    }

    public static bool NeedScaling(Route route) =>
        !route.IsEfficient
        || route.Method.Scaling is not null
        || route.Method is { HasDesign: true, Estimator.Name: not "WLS" };

    /// <summary>The test of one direction, or null if it would not be identified.</summary>
    public DirectionScore? Of(int tested)
    {
        of.Plan.Work.Poll();
        (int at, int rows, (Matrix bread, Matrix? meat)) = (others + tested, of.Stage.Rows, information);
        double[] slopes = factor.Solve(bread.Row(at)[..others]);
        double left = bread[at, at] - Vectors.Dot(slopes, bread.Row(at)),
            score = gradient[at];
        double spread = meat is null
            ? left
            : meat[at, at]
                - (2 * Vectors.Dot(slopes, meat.Row(at)))
                + Vectors.Dot(slopes, meat.Corner(others).Times(slopes));
        return left > 1e-8 * bread[at, at] && isDetermined(at)
            ? new(rows * score * score / left, -score / left, spread / (left * left * rows))
            : null;
    }

    // Expected information takes no notice of a covariate that is constant wherever a variable is observed.
    private static Func<int, bool> Determined(Plan plan, FirstStage stage, Solution solution, int others)
    {
        if (stage.Undetermined() is null)
        {
            return _ => true;
        }

        Matrix seen = Metric
            .Plain(solution.State, [.. stage.Blocks.Select(block => block.Undetermined)], plan.Work)
            .Products(solution.All)
            .Dense();
        Cholesky? factor = Cholesky.Try(seen.Corner(others));
        return at =>
            factor is not null
            && Vectors.Dot(factor.Solve(seen.Row(at)[..others]), seen.Row(at)) < (1 - 1e-8) * seen[at, at];
    }
}
