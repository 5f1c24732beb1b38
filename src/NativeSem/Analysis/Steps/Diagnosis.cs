using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>What a user should know of how the estimation went.</summary>
internal static class Diagnosis
{
    /// <summary>Why a fit has no errors or test.</summary>
    public static IEnumerable<string> Warnings(Fit fit)
    {
        Optimum optimum = fit.Solution.Optimum;
        (ModelStructure structure, IReadOnlyList<Parameter> rows) = (fit.Solution.Structure, fit.Plan.Table.Parameters);
        if (optimum.Termination == Termination.Ridge)
        {
            yield return "The model did not converge: from every start, the fit improves only as "
                + $"{Wording.List(fit.Solution.Confounded)} run off along a ridge, so more iterations cannot help. "
                + "Simplify or constrain the model. Do not report these estimates.";
        }
        else if (!fit.Converged)
        {
            double[] pulls = optimum.Pulls;
            IEnumerable<int> moving = Enumerable.Range(0, pulls.Length).OrderByDescending(j => pulls[j]).Take(3);
            string stalled = optimum.Termination == Termination.Stalled ? " no step improved the fit, and" : "";
            yield return $"The model did not converge: after {Wording.Count(optimum.Iterations, "iteration")}{stalled} "
                + $"the Newton decrement was {Wording.Number(optimum.Step.Decrement, "G2")}, not below "
                + $"{Wording.Number(Optimizer.Tolerance, "G2")}. Still moving: "
                + $"{Wording.List(moving.Select(structure.Describe))}. Do not report these estimates.";
        }

        if (fit.Solution.Confounded.Length > 0)
        {
            bool huge = rows.Any(row => row is { Op: Operator.Loading, Free: false } && Math.Abs(row.Value) > 1000);
            yield return $"The model is not identified{(fit.Df < 0 ? $" (df = {fit.Df})" : " at these estimates")}: "
                + $"the data cannot tell apart {Wording.List(fit.Solution.Confounded, most: 20)}. There are no "
                + "standard errors or fit indices; fix or equate some of them"
                + (huge ? ", or centre the time scores, whose size may leave too few digits." : ".");
        }

        if (fit.Stage.Failure is string failure)
        {
            yield return $"There is no chi-square test: {failure}.";
        }

        if (fit.Stage.Undetermined() is string causes)
        {
            int count = fit.Stage.Blocks.Sum(block => block.Undetermined.Count);
            yield return $"In these data {causes}. They therefore fail to determine "
                + $"{Wording.Count(count, "saturated moment")}, and the degrees of freedom count only the others.";
        }

        int[] open = Array.FindAll(fit.Solution.UndeterminedRows, row => !rows[row].Hidden);
        if (open.Length > 0)
        {
            yield return "The model is not identified by these data in "
                + $"{Wording.List(open.Select(row => ModelStructure.Describe(structure.Table, row)), most: 20)}. Those "
                + "estimates are arbitrary and have no standard errors; the other estimates and the test stand.";
        }

        double gain = -2 * fit.Stage.Count * fit.Solution.Rivals.Select(rival => rival.Excess).DefaultIfEmpty().Min();
        if (fit.IsSound && gain > 0.01)
        {
            yield return "These estimates are a local optimum: other starts fitted better by "
                + $"{Wording.Number(gain, "G3")} in the test statistic, but did not converge, were not identified or "
                + "gave a factor a negative variance.";
        }
    }

    public static IEnumerable<string> Notes(Fit fit)
    {
        if (fit.Solution.Rivals.Where(rival => rival.IsSound).ToList() is { Count: > 0 } others)
        {
            yield return $"The starts ended at {others.Count + 1} optima, and these estimates are the best. The next "
                + $"is worse by {Wording.Number(2 * fit.Stage.Count * others.Min(rival => rival.Excess), "G3")} in "
                + "the test statistic.";
        }

        if (fit.Solution.Binding.Length > 0)
        {
            IEnumerable<string> binding = fit.Solution.Binding.Select(i => fit.Plan.Table.Constraints[i].Text);
            yield return $"The estimates lie on the boundary {Wording.Names(binding)}. Standard errors treat it as an "
                + "equality; the degrees of freedom do not, so the test is approximate.";
        }
    }
}
