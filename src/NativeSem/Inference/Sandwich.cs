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
            squared
                ? projection.SquareTrace(
                    wholeTraces.Sum(whole => whole.Square),
                    Bordered.Sum(directions.Partition, groups.Select(group => group.Twice!))
                )
                : double.NaN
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
        return (ProjectionPart.Of(shares[group], jacobian, weighted, spread, null, work), own, spread);
    }
}
