using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// The nonparametric bootstrap: rows or clusters are drawn within groups or strata, and the whole estimator is run on
/// each draw.
/// </summary>
internal static class Bootstrap
{
    private const int MostIterations = 400;

    /// <summary>
    /// Leaves a draw 10⁻³ standard errors from its optimum with 10,000 rows, far below the Monte Carlo error.
    /// </summary>
    private const double Tolerance = 1e-10;

    public static Draws? IfAsked(Fit fit, MomentErrors errors) =>
        fit.Plan.Route.Method.Se == "bootstrap" && fit.IsSound
            ? Run(fit, errors, fit.Plan.Options.Draws ?? Draws.DefaultCount, fit.Plan.Options.Seed)
            : null;

    public static Draws Run(Fit fit, MomentErrors errors, int count, long seed)
    {
        (ParameterTable table, Solution solution) = (fit.Plan.Table, fit.Solution);
        var estimates = ParameterEstimates.Of(solution, null);
        var reference = Orientation.Of(fit.State);
        Neighbourhood? near =
            table.Constraints.Count > 0
                ? null
                : new(
                    solution.Free.Basis,
                    errors.StartingHessian(fit) is Bordered hessian ? BorderedFactor.Try(hessian) : null
                );
        var results = new (double[]? Values, bool Admissible, string? Cause)[count];
        fit.Plan.Work.Step("Bootstrap", count, draw =>
        {
            var random = new RandomStream(seed, draw);
            try
            {
                ModelState state = Solve(fit, SamplingDesign.Resample(fit.Stage.Samples, random), near);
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
        Solver solver = fit.Plan.Route.Redraw(fit, fit.Plan.Serial, samples) with
        {
            MostIterations = MostIterations,
            Tolerance = Tolerance,
            RandomStarts = 0,
        };
        if (solver.Follow(fit.Solution.Structure, fit.State.Theta, near) is { Converged: true } optimum)
        {
            return optimum.State;
        }

        return (solver with { Searches = false }).Solve(fit.Solution.Structure) is { IsSound: true } found
            ? found.State
            : throw new SemException("The model did not converge.");
    }
}
