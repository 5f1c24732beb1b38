using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>
/// Satorra's (2000) difference test, scaled and shifted. The restricted model's directions are found within the
/// other's by least squares, in whitened moments so that no linear recoding of the variables matters.
/// </summary>
internal static class ProjectedDifference
{
    public static double Statistic(Fit free, Fit restricted, double difference, double df)
    {
        Problem problem = free.Problem;
        Matrix bread,
            meat;
        if (problem.Method.Test == "yuan.bentler.mplus")
        {
            (bread, meat) = (free.Hessian, free.FirstOrder);
        }
        else
        {
            Projection projection = new Uncertainty(problem).Stage.Project(free.Solution);
            (bread, meat) = (projection.Bread, projection.Meat);
        }

        Matrix normal = new(bread.Rows, bread.Rows),
            cross = new(bread.Rows, restricted.Solution.Directions);
        for (int group = 0; group < problem.Blocks.Count; group++)
        {
            Matrix wide = Aligned(free, free, group);
            Product.Add(normal, 1, wide, wide.T);
            Product.Add(cross, 1, wide, Aligned(restricted, free, group).T);
        }

        Matrix? within = Elimination.SymmetricInverse(normal) is Matrix inverse ? Product.Of(inverse, cross) : null;
        if (
            within is null
            || Elimination.SymmetricInverse(bread) is not Matrix tested
            || Elimination.SymmetricInverse(Product.Sandwich(within.T, bread)) is not Matrix kept
        )
        {
            return double.NaN;
        }

        Matrix product = Product.Of(tested.Add(Product.Sandwich(within, kept), -1), meat);
        return ScaledTest
            .Of(Scaling.Shifted, new Misfit(difference, df, product.Trace()), product.TraceOfSquare())
            .Statistic;
    }

    // A fit's Jacobian in another fit's moments.
    private static Matrix Aligned(Fit fit, Fit order, int group)
    {
        if (fit.Problem.Method.IsOrdinal)
        {
            return Reordered(fit, order, group);
        }

        (MomentBlock from, MomentBlock to) = (fit.Problem.Blocks[group], order.Problem.Blocks[group]);
        IReadOnlyList<string> names = order.Problem.Table.Observed;
        Matrix map = Matrix.Of(names.Count, names.Count, (i, j) => fit.Problem.Table.Observed[j] == names[i] ? 1 : 0);
        map = from.Units.Unshear is null ? map : Product.Of(map, from.Units.Unshear);
        map = to.Units.Shear is null ? map : Product.Of(to.Units.Shear, map);
        return to.Undetermined.RemoveWhitened(
            fit.Solution.Along(fit.State.Groups[group].MappedJacobian(map)),
            to.Undetermined.Count > 0 ? order.State.Groups[group].Normal() : to.Normal,
            order.Problem.Work
        );
    }

    private static Matrix Reordered(Fit fit, Fit order, int group)
    {
        Dictionary<(string, string), int> places = Keys(fit).Index().ToDictionary(key => key.Item, key => key.Index);
        int[] columns =
        [
            .. Keys(order)
                .Select(key => places.TryGetValue(key, out int place) ? place : places[(key.Second, key.First)]),
        ];
        Matrix jacobian = fit.Solution.Jacobian(group);
        return Matrix.Of(jacobian.Rows, columns.Length, (i, j) => jacobian[i, columns[j]]);

        static IEnumerable<(string First, string Second)> Keys(Fit fit)
        {
            IReadOnlyList<string> names = fit.Problem.Table.Observed;

            return fit
                .Solution.Structure.Groups[0]
                .Thresholds.Select(slot => (names[slot.I], "|" + fit.Problem.Table.Parameters[slot.Row].Rhs))
                .Concat(
                    MomentLayout
                        .Pairs(names.Count)
                        .Where(pair => pair.Second > pair.First)
                        .Select(pair => (names[pair.First], names[pair.Second]))
                );
        }
    }
}
