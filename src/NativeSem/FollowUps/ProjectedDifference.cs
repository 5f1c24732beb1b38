using NativeSem.Analysis;
using NativeSem.Inference;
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
        Route route = free.Plan.Route;
        (Matrix bread, Matrix meat) = route.Errors(free.Plan, free.Stage).DifferenceMatrices(free);
        Matrix normal = new(bread.Rows, bread.Rows),
            cross = new(bread.Rows, restricted.Solution.All.Count);
        for (int group = 0; group < free.Stage.Blocks.Count; group++)
        {
            Matrix wide = route.Aligned(free, free, group);
            int[] rows = free.Solution.All.Partition.Members[group];
            normal.AddAt(rows, rows, Product.Symmetric(wide, wide.T));
            cross.AddAt(
                rows,
                restricted.Solution.All.Partition.Members[group],
                Product.Of(wide, route.Aligned(restricted, free, group).T)
            );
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
}
