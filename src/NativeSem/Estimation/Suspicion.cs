using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Syntax;

namespace NativeSem.Estimation;

/// <summary>Says when a solution may not be the best one, and how many starts to spend on finding out.</summary>
internal static class Suspicion
{
    /// <summary>
    /// On the ML discrepancy among a factor's items. Two clusters of three that correlate at 0.2 leave this.
    /// </summary>
    private const double FactorMisfit = 0.1;

    /// <summary>
    /// On the discrepancy for each moment of the whole model, which is about the square of its RMSEA.
    /// </summary>
    private const double ModelMisfit = 0.01;

    public static bool Attends(Solution solution, IReadOnlyList<MomentBlock> blocks)
    {
        ModelStructure structure = solution.Structure;
        if (!solution.IsSound)
        {
            return true;
        }

        // Among many groups one is always odd, and a start would have to be luckier in all of them at once.
        bool AreMany(int signs) => 10 * signs >= blocks.Count;

        // Without free paths or constraints the moments are linear in the parameters.
        return structure.Table.Constraints.Any(constraint => constraint.IsEquality)
            || (
                structure.Groups.Any(group => group.Paths.Any(path => path.Coordinate >= 0))
                && (
                    solution.All.IsRotated
                    || structure.Groups.Any(group => !group.IsRecursive || SharesIndicators(structure, group))
                    || AreMany(blocks.Count(block => block.Undetermined.Count > 0))
                    || AreMany(blocks.Where((block, group) => Misfits(solution.State, group, block)).Count())
                    || AreMany(
                        Admissibility.Faults(solution.State).Count + Admissibility.IdleFactors(solution.State).Count()
                    )
                )
            );
    }

    /// <summary>More when the starts have ended in several places, and fewer when each takes long.</summary>
    public static int Starts(ModelStructure structure, int ends) =>
        (int)Math.Clamp(3e7 / Math.Pow(structure.FreeCount + 1, 3), 2, ends > 1 ? 30 : 10);

    // Factors that share indicators, as in a bifactor or latent-basis model, can divide them in several ways.
    private static bool SharesIndicators(ModelStructure structure, PathModel group) =>
        group
            .Paths.Where(path =>
                structure.Table.Parameters[path.Row] is { Op: Operator.Loading } row && (row.Free || row.Value != 0)
            )
            .GroupBy(path => path.I)
            .Any(loadings => loadings.Count() > 1 && loadings.Any(path => path.Coordinate >= 0));

    // A factor can side with either of two sets of variables that it fails to explain together.
    private static bool Misfits(ModelState state, int group, MomentBlock block)
    {
        PathState path = state.Groups[group];
        int p = path.Model.Observed;
        (NormalMoments sample, NormalMoments implied) = (block.Plain, state.Plain(group));
        bool Exceeds(int[] variables, double limit)
        {
            // Sampling error is allowed for only in part, since it is in small samples that optima multiply.
            (NormalMoments data, NormalMoments model) = (sample.Select(variables), implied.Select(variables));
            double noise =
                3.0 * MomentLayout.Count(variables.Length) / Math.Max(block.Rows, state.Groups.Length > 10 ? 0 : 400);
            return data.Factor is null || model.Factor is null || data.Discrepancy(model) > limit + noise;
        }

        int[] all = [.. Enumerable.Range(0, p)];
        return Exceeds(all, ModelMisfit * MomentLayout.Count(p))
            || Enumerable
                .Range(p, path.Model.Nodes - p)
                .Select(factor => Array.FindAll(all, j => path.Effects[factor, j] != 0))
                .Any(items => items.Length > 1 && Exceeds(items, FactorMisfit));
    }
}
