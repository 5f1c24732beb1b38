using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Lengths of changes in the coordinates, by what they do to the moments. Lengths come from the changes in the moments
/// themselves, so they keep their digits where Δ′WΔ in the coordinates has lost them.
/// </summary>
/// <param name="State">The point.</param>
/// <param name="Parts">For each group, Δ′ and its weight, or null for the identity; and the group's share.</param>
/// <param name="Work">The call.</param>
internal sealed record Metric(ModelState State, (Matrix Jacobian, IWeight? Weight, double Share)[] Parts, Work Work)
{
    /// <summary>The most that rounding lets a direction be stretched: about five digits of it are then left.</summary>
    private const double MostStretch = 1e11;

    /// <summary>The information of complete normal data at the implied moments.</summary>
    public static Metric Normal(ModelState state, double[] shares, Work work) =>
        new(
            state,
            [
                .. state.Groups.Select(
                    (path, group) => (path.WhiteJacobian(path.Normal().Whitening), (IWeight?)null, shares[group])
                ),
            ],
            work
        );

    /// <summary>Every moment alike, but for what the data leave undetermined.</summary>
    public static Metric Plain(ModelState state, IReadOnlyList<UndeterminedMoments>? undetermined, Work work) =>
        new(
            state,
            [
                .. state.Groups.Select(
                    (path, group) =>
                        (
                            undetermined?[group].Remove(state.Jacobian(group), path.Normal()) ?? state.Jacobian(group),
                            (IWeight?)null,
                            1.0
                        )
                ),
            ],
            work
        );

    public Bordered Products(Directions directions) =>
        directions.Sum(
            group =>
            {
                (Matrix jacobian, IWeight? weight, double share) = Parts[group];
                Matrix rows = directions.Along(group, jacobian, Work);
                return Product.Symmetric(weight?.Apply(rows, Work) ?? rows, rows.T, Work).Scale(share);
            },
            Work
        );

    /// <summary>The cross-products of the directions in the rows of a matrix.</summary>
    public Matrix Products(Matrix directions) =>
        Products(Directions.Of(State.Structure, directions, isRotated: true)).Dense();

    /// <summary>
    /// Orthonormal combinations of directions. One that is stretched beyond the doubt is kept only if the moments move
    /// along it in a straight line, as they do when a model is merely written awkwardly. Near a point where the model
    /// loses its identification, they bend sharply. No linear change of the parameters alters that difference.
    /// </summary>
    public OrthonormalBasis Orthonormal(Matrix directions, double doubt)
    {
        MeanChart? chart = MeanChart.Of(State);
        return OrthonormalBasis.Find(
            rows => Products(Product.Of(rows, directions)),
            Elimination.UnitScales(Products(directions)),
            MostStretch,
            doubt,
            row => IsStraight(directions.Combine(row), chart)
        );
    }

    private bool IsStraight(double[] direction, MeanChart? chart)
    {
        const double Step = 1e-3;
        if (
            MeanChart.Move(chart, State, Step, direction) is not ModelState ahead
            || MeanChart.Move(chart, State, -Step, direction) is not ModelState behind
        )
        {
            return false;
        }

        double run = 0,
            bend = 0;
        for (int group = 0; group < Parts.Length; group++)
        {
            (double[] first, double[] last) = (behind.Vector(group), ahead.Vector(group));
            run += Vectors.Norm(Vectors.Difference(last, first));
            bend += Vectors.Norm(Vectors.Sum(Vectors.Sum(first, 1, last), -2, State.Vector(group)));
        }

        return bend < 0.15 * run;
    }
}
