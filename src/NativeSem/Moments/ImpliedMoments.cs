using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>A model's moments and their derivatives, laid out as the sample's are.</summary>
internal static class ImpliedMoments
{
    public static NormalMoments Normal(this PathState path) =>
        (NormalMoments)(path.Moments ??= new NormalMoments(path.Mean, path.Covariance, path.Work));

    /// <summary>
    /// Beside a block's plain moments: without a shear, and with latent responses on the scale of the first stage.
    /// </summary>
    public static NormalMoments Plain(this ModelState state, int group)
    {
        PathState path = state.Groups[group];
        if (state.Structure.Layout is not OrdinalLayout layout)
        {
            return path.Normal().Plain(path.Model.Units);
        }

        // An ordinal variable's own intercept is part of its thresholds.
        double[] scales = ResponseMoments.Scales(path.Model, state.Values),
            explained = layout.Slopes(path.Covariance).Times(path.Mean);
        return new NormalMoments(
            [.. path.Mean.Select((mean, i) => layout.IsOrdinal(i) ? scales[i] * explained[i] : mean)],
            Elimination.Rescaled(path.Covariance, scales)
        );
    }

    /// <summary>β(θ).</summary>
    public static double[] Vector(this ModelState state, int group) =>
        state.Structure.IsOrdinal ? ResponseMoments.Moments(state, group) : state.Groups[group].Normal().ToVector();

    /// <summary>Δ′: a row for each of the group's fitted coordinates. It is kept, so it must not be changed.</summary>
    public static Matrix Jacobian(this ModelState state, int group)
    {
        PathState path = state.Groups[group];
        return path.MomentJacobian ??= state.Structure.IsOrdinal
            ? ResponseMoments.Jacobian(state, group, Rows(path, path.MeanJacobian, path.Basis, 1))
            : Rows(path, path.MeanJacobian, path.Basis, 1);
    }

    /// <summary>Δ′W_c: the Jacobian in the natural coordinates of the moments with the given precision.</summary>
    public static Matrix NaturalJacobian(this PathState path, Matrix precision) =>
        Rows(path, Product.Of(path.MeanJacobian, precision), Product.Of(path.Basis, precision), 0.5);

    /// <summary>The Jacobian of the moments of Az, for a square A, or of z itself. It is not kept.</summary>
    public static Matrix MappedJacobian(this PathState path, Matrix? map) =>
        map is null
            ? Rows(path, path.MeanJacobian, path.Basis, 1)
            : Rows(path, Product.Of(path.MeanJacobian, map.T), Product.Of(path.Basis, map.T), 1);

    /// <summary>
    /// The Jacobian in moments whose complete-data information at some covariance is the identity. It has the square
    /// root of the condition of Δ′W_cΔ.
    /// </summary>
    public static Matrix WhiteJacobian(this PathState path, Matrix whitening) =>
        Rows(path, Product.Of(path.MeanJacobian, whitening.T), Product.Of(path.Basis, whitening.T), Math.Sqrt(0.5));

    private static Matrix Rows(PathState path, Matrix means, Matrix basis, double diagonal)
    {
        int p = path.Model.Observed;
        var rows = new Matrix(means.Rows, MomentLayout.Count(p));
        means.CopyTo(rows);
        foreach (RankTwo term in path.Terms)
        {
            MomentLayout.AddPair(rows.Row(term.Coordinate), term.Factor, basis.Row(term.U), basis.Row(term.V));
        }

        for (int a = 0; a < p && diagonal != 1; a++)
        {
            for (int row = 0, column = MomentLayout.Index(p, a, a); row < rows.Rows; row++)
            {
                rows[row, column] *= diagonal;
            }
        }

        return rows;
    }
}
