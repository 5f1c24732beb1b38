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
        (ParameterTable table, Solution solution) = (problem.Table, fit.Solution);
        var estimates = ParameterEstimates.Of(solution, null);
        var reference = Orientation.Of(fit.State);
        int free = solution.FreeDirections;
        Neighbourhood? near =
            table.Constraints.Count > 0
                ? null
                : new(
                    solution.Basis?.Block(0, 0, free, problem.Structure.FreeCount),
                    problem.Method.Source == Source.Fiml && problem.Shortfall is null ? fit.Hessian.Corner(free) : null
                );
        var results = new (double[]? Values, bool Admissible, string? Cause)[count];
        problem.Work.Step("Bootstrap", count, draw =>
        {
            var random = new RandomStream(seed, draw);
            try
            {
                ModelState state = Solve(
                    fit,
                    [.. problem.Stage.Samples.Select(sample => sample.Resample(random))],
                    near
                );
                double[] rows = state.RowValues();
                rows = FactorSigns.Apply(reference.Turn(table, rows), rows);
                for (int row = 0; row < rows.Length; row++)
                {
                    rows[row] = table.Parameters[row].Exogenous ? estimates.Values[row] : rows[row];
                }

                results[draw] = (estimates.Blanked(rows), Admissibility.Faults(state).Count == 0, null);
            }
            catch (SemException failure)
            {
                results[draw].Cause = failure.Message;
            }
        });
        double[][] kept = [.. results.Select(result => result.Values).OfType<double[]>()];
        return new Draws(kept, count, seed)
        {
            Inadmissible = results.Count(result => result is { Values: not null, Admissible: false }),
            Causes = [.. results.Select(result => result.Cause).OfType<string>()],
            Caution = reference.Warning(table, kept, "draws"),
        };
    }

    private static ModelState Solve(Fit fit, Sample[] samples, Neighbourhood? near)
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
            foreach ((ExpectationStep step, MomentBlock block) in steps.Zip(problem.Blocks))
            {
                RequireAsMuch(UndeterminedMoments.Of(step.Data), block.Undetermined);
                if (
                    Array.FindIndex(step.Data.Missingness.Together.Diagonal(), rows => rows is 1 or 2)
                    is int scarce
                        and >= 0
                )
                {
                    throw new SemException($"Fewer than three rows observe '{step.Data.Sample.Names[scarce]}'.");
                }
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
                throw new SemException($"The saturated moments cannot be estimated: {stage.Failure}.");
            }

            foreach ((MomentBlock drawn, MomentBlock block) in stage.Blocks.Zip(problem.Blocks))
            {
                RequireAsMuch(drawn.Undetermined, block.Undetermined);
            }

            solver = new Problem(problem.Builder, stage, problem.Structure, work).Solver with
            {
                MostIterations = MostIterations,
            };
        }

        solver = solver with { Tolerance = Tolerance, RandomStarts = 0 };
        if (solver.Follow(problem.Structure, fit.State.Theta, near) is { Converged: true } optimum)
        {
            return optimum.State;
        }

        return (solver with { Searches = false }).Solve(problem.Structure) is { IsSound: true } found
            ? found.State
            : throw new SemException("The model did not converge.");
    }

    private static void RequireAsMuch(UndeterminedMoments drawn, UndeterminedMoments original)
    {
        if (drawn.Count > original.Count)
        {
            throw new SemException($"In the draw {UndeterminedMoments.Describe([drawn], [""])}.");
        }
    }
}
