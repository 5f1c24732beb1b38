using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// The nonparametric bootstrap: rows are drawn within groups, and the whole estimator is run on each draw.
/// </summary>
internal static class Bootstrap
{
    private const int MostIterations = 400;

    /// <summary>
    /// Leaves a draw 10⁻³ standard errors from its optimum with 10,000 rows, far below the Monte Carlo error.
    /// </summary>
    private const double Tolerance = 1e-10;

    public static Draws Run(Fit fit, int count, long seed)
    {
        Problem problem = fit.Problem;
        Matrix? hessian =
            problem.Method.Source == Source.Fiml && problem.Table.Constraints.Count == 0 && problem.Shortfall is null
                ? fit.Hessian
                : null;
        var results = new (double[] Values, bool Admissible)?[count];
        problem.Work.Step("Bootstrap", count, draw =>
        {
            var random = new RandomStream(seed, draw);
            try
            {
                results[draw] = Solve(
                    fit,
                    [.. problem.Stage.Samples.Select(sample => sample.Resample(random))],
                    hessian
                )
                    is ModelState state
                    ? (state.RowValues(), Admissibility.Faults(state).Count == 0)
                    : null;
            }
            catch (SemException)
            {
                // The draw is singular or breaks a constraint, and counts as failed.
            }
        });
        return new Draws(
            [.. results.Where(result => result is not null).Select(result => result!.Value.Values)],
            count,
            seed
        )
        {
            Inadmissible = results.Count(result => result?.Admissible == false),
        };
    }

    private static ModelState? Solve(Fit fit, Sample[] samples, Matrix? hessian)
    {
        (Problem problem, Work work) = (fit.Problem, fit.Problem.Work.Serial);
        Solver solver;
        if (problem.Method.Source == Source.Fiml && problem.Structure.Dimension == problem.Structure.FreeCount)
        {
            // With no covariates to fix, FIML needs no saturated moments.
            ExpectationStep[] steps =
            [
                .. samples.Select(sample => new ExpectationStep(new PatternRows(sample, work), work)),
            ];
            if (
                steps
                    .Where(
                        (step, group) =>
                            step.Data.Missingness.UnobservedPairs().Count > fit.Unobserved[group].Count
                            || step.Data.Missingness.Together.Diagonal().Min() < 3
                    )
                    .Any()
            )
            {
                return null;
            }

            solver = new Solver(
                problem.Blocks,
                new LikelihoodObjective(steps, problem.Shares),
                null,
                MostIterations,
                work
            );
        }
        else
        {
            FirstStage stage = problem.Builder.Build(samples, work);
            if (stage.Failure is not null && problem.Stage.Failure is null)
            {
                return null;
            }

            solver = new Problem(problem.Builder, stage, problem.Structure, work).Solver with
            {
                MostIterations = MostIterations,
            };
        }

        return
            (solver with { Tolerance = Tolerance }).Solve(problem.Structure, fit.State.Theta, hessian)
                is { Converged: true } optimum
            ? optimum.State
            : null;
    }
}
