using NativeSem.Estimation;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>An estimator's projection, with tr(UΓ), and tr((UΓ)²) if it was asked for.</summary>
internal sealed record SandwichResult(Projection Projection, double Trace, double SquareTrace);

/// <summary>Errors and tests for a model that is fitted to moments with covariance Γ, under any weight.</summary>
/// <param name="shares">Each group's share of the rows.</param>
/// <param name="covariance">A group's Γ.</param>
/// <param name="weight">
/// A group's weight. One that does not depend on the model should be the same object each time.
/// </param>
/// <param name="work">The call.</param>
internal sealed class Sandwich(
    double[] shares,
    Func<int, Matrix> covariance,
    Func<ModelState, int, IWeight> weight,
    Work work
)
{
    private readonly (IWeight? Weight, double Trace, double Square)[] wholeTraces = new (IWeight?, double, double)[
        shares.Length
    ];

    /// <summary>Where groups share clusters, a group's R with R′R its Γ; else null.</summary>
    public Func<int, Matrix?> Root { get; init; } = _ => null;

    /// <summary>If squared, it finds tr((UΓ)²) too.</summary>
    public SandwichResult Analyze(ModelState state, Directions directions, bool squared = false)
    {
        (ProjectionPart Part, Matrix? Twice)[] groups = state.Structure.EachGroup(
            group =>
            {
                (ProjectionPart part, IWeight own, Matrix spread) = Part(state, directions, group);
                if (!ReferenceEquals(wholeTraces[group].Weight, own))
                {
                    Matrix product = own.Apply(covariance(group), work);
                    wholeTraces[group] = (own, product.Trace(), product.TraceOfSquare());
                }

                return (
                    part,
                    squared ? Product.Symmetric(own.Apply(spread, work), spread.T, work).Scale(shares[group]) : null
                );
            },
            work
        );
        var projection = new Projection(directions.Partition, [.. groups.Select(group => group.Part)], work);
        return new SandwichResult(
            projection,
            projection.Trace(wholeTraces.Sum(whole => whole.Trace)),
            !squared ? double.NaN
                : projection.Root is Matrix root ? CrossedSquare(projection, root, state)
                : projection.SquareTrace(
                    wholeTraces.Sum(whole => whole.Square),
                    Bordered.Sum(directions.Partition, groups.Select(group => group.Twice!))
                )
        );
    }

    /// <summary>Δ′HΔ and Δ′HΓHΔ.</summary>
    public Projection Project(ModelState state, Directions directions) =>
        new(directions.Partition, state.Structure.EachGroup(group => Part(state, directions, group).Part, work), work);

    /// <summary>Δ′HΔ.</summary>
    public Bordered Information(ModelState state, Directions directions) =>
        new Metric(
            state,
            [.. shares.Select((share, group) => (state.Jacobian(group), (IWeight?)weight(state, group), share))],
            work
        ).Products(directions);

    private (ProjectionPart Part, IWeight Weight, Matrix Spread) Part(
        ModelState state,
        Directions directions,
        int group
    )
    {
        (IWeight own, Matrix jacobian) = (weight(state, group), directions.Along(group, state.Jacobian(group), work));
        Matrix weighted = own.Apply(jacobian, work),
            spread = Product.OfSparse(weighted, covariance(group), work);
        return (
            ProjectionPart
                .Of(shares[group], jacobian, weighted, spread, null, work)
                .Across(shares[group], Root(group), weighted, null, work),
            own,
            spread
        );
    }

    // Γ has the blocks R′S of each pair of groups.
    private double CrossedSquare(Projection projection, Matrix root, ModelState state)
    {
        (Matrix twice, double whole) = (new(root.Rows, root.Rows), 0);
        Matrix[] roots = [.. shares.Select((_, group) => Root(group)!)],
            weighted = [.. roots.Select((own, group) => weight(state, group).Apply(own, work))];
        for (int group = 0; group < roots.Length; group++)
        {
            twice.Add(
                Product.Symmetric(Product.Of(root, weighted[group], work), Product.Of(root, roots[group], work).T, work)
            );
            for (int other = 0; other < roots.Length; other++)
            {
                whole += Product
                    .Of(weighted[group].T, roots[other], work)
                    .Inner(Product.Of(roots[group].T, weighted[other], work));
            }
        }

        return projection.SquareTrace(whole, Bordered.Of(twice));
    }
}
