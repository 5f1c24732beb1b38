namespace NativeSem.Numerics;

/// <summary>
/// A = LL′ for a positive definite <see cref="Bordered"/> A: each group's own unknowns are eliminated, which leaves
/// the Schur complement in the shared ones.
/// </summary>
/// <param name="partition">The unknowns.</param>
/// <param name="groups">For each group with unknowns of its own, their factor and R = A_oo⁻¹A_os.</param>
/// <param name="shared">The factor of the complement.</param>
/// <param name="leastPivot">The least pivot over its diagonal cell of A.</param>
internal sealed class BorderedFactor(
    Partition partition,
    (int Group, Cholesky Factor, Matrix Slopes)[] groups,
    Cholesky shared,
    double leastPivot
)
{
    public double LeastPivot => leastPivot;

    private Matrix SharedWhitening => shared.Whitening();

    /// <summary>Null if a relative pivot is not above the tolerance.</summary>
    public static BorderedFactor? Try(Bordered a, double tolerance = 1e-14, Work? work = null)
    {
        Matrix complement = a.Shared.Copy();
        List<(int Group, Cholesky Factor, Matrix Slopes)> groups = [];
        foreach (int group in a.Owners)
        {
            if (Cholesky.Try(a.Block(group), tolerance) is not Cholesky factor)
            {
                return null;
            }

            Matrix white = factor.Whiten(a.Border(group).Copy());
            Product.AddUpper(complement, -1, white.T, white);
            groups.Add((group, factor, Product.Of(factor.Whitening().T, white)));
        }

        Cholesky? last = Cholesky.TryInPlace(complement, 0, work);
        double least = groups
            .Select(one => one.Factor.LeastPivot)
            .Append(last?.LeastPivotOver(a.Shared.Diagonal()) ?? 0)
            .Min();
        return last is not null && least > tolerance ? new BorderedFactor(a.Partition, [.. groups], last, least) : null;
    }

    /// <summary>A⁻¹b.</summary>
    public double[] Solve(double[] b)
    {
        if (groups.Length == 0)
        {
            return shared.Solve(b);
        }

        double[] common = Vectors.Pick(b, partition.Shared),
            x = new double[b.Length];
        foreach ((int group, _, Matrix slopes) in groups)
        {
            Vectors.Add(common, -1, slopes.Combine(Vectors.Pick(b, partition.Own[group])));
        }

        Vectors.AddAt(x, partition.Shared, common = shared.Solve(common));
        foreach ((int group, Cholesky factor, Matrix slopes) in groups)
        {
            Vectors.AddAt(
                x,
                partition.Own[group],
                Vectors.Difference(factor.Solve(Vectors.Pick(b, partition.Own[group])), slopes.Times(common))
            );
        }

        return x;
    }

    /// <summary>
    /// L⁻¹ML⁻ᵀ, which is bordered again. Its trace is tr(A⁻¹M), and products of such matrices lose the digits of A's
    /// condition once, where those of A⁻¹ would lose them twice.
    /// </summary>
    public Bordered Whiten(Bordered m, Work? work = null)
    {
        shared.Whitening(work);
        var white = new Bordered(partition);
        Matrix common = groups.Length == 0 ? m.Shared : m.Shared.Copy();
        foreach ((int group, Cholesky factor, Matrix slopes) in groups)
        {
            Matrix whitening = factor.Whitening(),
                rest = m.Border(group).Copy();
            Product.Add(rest, -1, m.Block(group), slopes);
            Product.Add(common, -1, slopes.T, rest);
            Product.Add(common, -1, m.Border(group).T, slopes);
            Product.Sandwich(whitening, m.Block(group)).CopyTo(white.Block(group));
            Product.Set(white.Border(group), Product.Of(whitening, rest), SharedWhitening.T);
        }

        Product.SetUpper(white.Shared, Product.Of(SharedWhitening, common, work), SharedWhitening.T, work);
        white.Shared.Mirror();
        return white;
    }

    /// <summary>tr(A⁻¹M).</summary>
    public double Trace(Bordered m, Work work) =>
        groups.Length == 0
            ? Product.Of(SharedWhitening, m.Shared, work).Inner(SharedWhitening)
            : Whiten(m, work).Trace();

    /// <summary>A⁻¹MA⁻¹ from the whitened M, or A⁻¹ without one.</summary>
    public GroupedCovariance Unwhiten(Bordered? white, Work? work = null)
    {
        Matrix Block(Cholesky factor, Matrix? middle) =>
            middle is null ? factor.Inverse(work) : Product.Sandwich(factor.Whitening(work).T, middle, work);
        if (groups.Length == 0)
        {
            return GroupedCovariance.Of(Block(shared, white?.Shared));
        }

        // The rows of L⁻ᵀ in the shared columns, and their products with the middle.
        int[] columns = [.. Enumerable.Range(0, partition.Shared.Length)];
        Matrix left = new(partition.Count, columns.Length),
            right = new(partition.Count, columns.Length);
        left.AddAt(partition.Shared, columns, SharedWhitening.Transpose());
        foreach ((int group, Cholesky factor, Matrix slopes) in groups)
        {
            left.AddAt(partition.Own[group], columns, Product.Of(slopes, SharedWhitening.T).Scale(-1));
            if (white is not null)
            {
                right.AddAt(partition.Own[group], columns, Product.Of(factor.Whitening().T, white.Border(group)));
            }
        }

        Product.Add(right, 0.5, left, white?.Shared ?? Matrix.Identity(columns.Length));
        return new GroupedCovariance(
            [.. groups.Select(one => (partition.Own[one.Group], Block(one.Factor, white?.Block(one.Group))))],
            left,
            right
        );
    }
}
