using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Analysis;

/// <summary>
/// A model's estimates for a problem, with its statistic and the information about them, each found on first use.
/// </summary>
internal sealed class Fit
{
    private Matrix? hessian;
    private Matrix? firstOrder;

    /// <param name="problem">The data and the method.</param>
    /// <param name="structure">The model, if it is not the problem's own.</param>
    /// <param name="known">Coordinates that are likely to be the estimates.</param>
    /// <param name="solver">Another estimator than the problem's own.</param>
    public Fit(Problem problem, ModelStructure? structure = null, double[]? known = null, Solver? solver = null)
    {
        Problem = problem;
        solver ??= problem.Solver;
        Solution = solver.Solve(structure ?? problem.Structure, known);
        Df = Solution.DegreesOfFreedom(problem.Blocks.Sum(block => block.Vector.Length - block.Undetermined.Count));
    }

    public Problem Problem { get; }

    public Solution Solution { get; }

    public ModelState State => Solution.State;

    public bool Converged => Solution.Optimum.Converged;

    public int Df { get; }

    public bool IsSound => Solution.IsSound;

    /// <summary>The number of free parameters, as lavaan counts them.</summary>
    public int Parameters =>
        Solution.Parameters
        - (
            Problem.Method.Source == Source.Fiml
                ? 0
                : Solution.Structure.Table.Parameters.Count(row => row.Hidden && row.Free)
        );

    /// <summary>The likelihood's information within the directions.</summary>
    public Matrix Hessian =>
        hessian ??=
            Problem.Method.Source == Source.Fiml && !Problem.Method.Expected && Problem.Shortfall is not null
                ? Information.DifferencedHessian(Solution)
                : Information.Hessian(Solution, Problem.Method.Expected);

    /// <summary>The mean cross-product of the scores within the directions.</summary>
    public Matrix FirstOrder =>
        firstOrder ??= Information.FirstOrder(Solution, [.. Problem.Stage.Saturated.Select(em => em.Step)]);

    /// <summary>The estimator's own statistic T, or NaN if there is none.</summary>
    public double Statistic
    {
        get
        {
            double[] values = Solution.Optimum.Point.GroupValues;
            double statistic =
                !Converged || Problem.Stage.Failure is not null ? double.NaN
                : Problem.Method.Source == Source.Fiml
                    ? 2
                        * Problem
                            .Stage.Saturated.Select((em, group) => em.Data.Count * (values[group] - em.Value))
                            .Sum()
                : Problem.Method.Discrepancy == Discrepancy.ML
                    ? Corrections.Statistic(Solution, Problem.Blocks, Problem.Variables.Count)
                : 2 * Problem.Blocks.Select((block, group) => block.TestCount * values[group]).Sum();
            return Snapped(statistic);
        }
    }

    private LikelihoodInformation Information => new(Problem.Evidence, Problem.Shares, Problem.Work);

    /// <summary>Exactly 0 for a statistic that is only rounding.</summary>
    public double Snapped(double statistic) => statistic < (Df == 0 ? 1e-9 * Problem.Rows : 0) ? 0 : statistic;

    /// <summary>The independence model, started at its closed form.</summary>
    public Fit Baseline(Solver? solver = null)
    {
        ModelStructure structure = Problem.Baseline();
        solver = (solver ?? Problem.Solver) with { RandomStarts = 0 };
        if (Problem.Table.Observed.Count > Problem.Variables.Count)
        {
            return new Fit(Problem, structure, solver: solver);
        }

        double[] theta = StartValues.Of(structure, Problem.Blocks, StartStyle.Estimated);
        HashSet<int> covariates = [.. structure.Table.Covariates.Select(name => structure.Nodes[name])];
        for (int group = 0; Problem.Method.Source == Source.Fiml && group < Problem.Blocks.Count; group++)
        {
            // Under FIML, independent variables have the mean and variance of their observed values.
            (PathModel model, Data.ColumnProfile[] profiles) = (
                structure.Groups[group],
                Problem.Stage.Samples[group].Profiles
            );
            foreach (Slot slot in model.Covariances.Where(slot => !covariates.Contains(slot.I)))
            {
                theta[slot.Coordinate] = profiles[slot.I].Variance;
            }

            foreach (Slot slot in model.Intercepts.Where(slot => !covariates.Contains(slot.I)))
            {
                theta[slot.Coordinate] = profiles[slot.I].Mean - model.Centre(slot.I);
            }
        }

        return new Fit(Problem, structure, theta, solver);
    }
}
