using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Model;

namespace NativeSem.Analysis;

/// <summary>Step 6: the estimates of a model, or of its baseline.</summary>
internal sealed class Fit(Plan plan, FirstStage stage, Solution solution)
{
    public Plan Plan => plan;

    public FirstStage Stage => stage;

    public Solution Solution => solution;

    public ModelState State => solution.State;

    public bool Converged => solution.Optimum.Converged;

    public bool IsSound => solution.IsSound;

    public int Df => solution.DegreesOfFreedom(plan.Route.Moments(stage));

    /// <summary>The estimator's own statistic T, or NaN if there is none.</summary>
    public double Statistic =>
        !Converged || stage.Failure is not null ? double.NaN : Snapped(plan.Route.Statistic(this));

    /// <summary>From coordinates that are likely to be the estimates, or by another solver, if one is given.</summary>
    public static Fit Estimate(Plan plan, FirstStage stage, double[]? known = null, Solver? solver = null)
    {
        using Work.Named step = plan.Work.Name("Fitting the model");
        return new(plan, stage, (solver ?? plan.Route.Solver(plan, stage)).Solve(stage.Structure(plan.Table), known));
    }

    /// <summary>The route's baseline model for the same moments.</summary>
    public static Fit Baseline(Plan plan, FirstStage stage, Solver? solver = null)
    {
        using Work.Named step = plan.Work.Name("Fitting the baseline model");
        ModelStructure structure = stage.Structure(
            ParameterTable.Of(
                plan.Route.BaselineRows(plan),
                plan.Table.Observed,
                plan.Table.Covariates,
                stage.Blocks.Count
            )
        );
        solver = (solver ?? plan.Route.Solver(plan, stage)) with { RandomStarts = 0 };
        return new(plan, stage, solver.Solve(structure, plan.Route.BaselineStart(plan, stage, structure)));
    }

    /// <summary>The model fitted to a draw, on one thread; null unless that is sound and has the same df.</summary>
    public Fit? OfDraw(IReadOnlyList<Sample> samples)
    {
        Plan serial = plan.Serial;
        FirstStage drawn = serial.Route.Stage(serial, samples, stage.Places);
        Solver solver = serial.Route.Solver(serial, drawn) with
        {
            Searches = false,
            RandomStarts = 0,
            Tolerance = 1e-10,
        };
        Fit again = Estimate(serial, drawn, State.Theta, solver);
        return again.IsSound && again.Df == Df ? again : null;
    }

    /// <summary>Exactly 0 for a statistic that is only rounding.</summary>
    public double Snapped(double statistic) => statistic < (Df == 0 ? 1e-9 * stage.Rows : 0) ? 0 : statistic;
}
