using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>
/// Empirical Bayes modal scores: the factors' most likely values given a row. Given its continuous values, all other
/// nodes are normal; the ordinal responses then enter by their probabilities.
/// </summary>
internal sealed class OrdinalScores
{
    private readonly ModelState state;
    private readonly PathState path;
    private readonly OrdinalLayout layout;

    /// <summary>The residual standard deviation of each ordinal variable.</summary>
    private readonly double[] spreads;

    /// <summary>The nodes' covariance without those residuals.</summary>
    private readonly Matrix covariance;

    public OrdinalScores(ModelState state, int group)
    {
        (this.state, path, layout, covariance) = (
            state,
            state.Groups[group],
            state.Structure.Layout!,
            state.Groups[group].NodeCovariance.Copy()
        );
        bool IsItem(int node) => node < path.Model.Observed && layout.IsOrdinal(node);
        spreads = new double[path.Model.Observed];
        foreach (Slot slot in path.Model.Covariances.Where(slot => slot.I == slot.J && IsItem(slot.I)))
        {
            (spreads[slot.I], covariance[slot.I, slot.I]) = (
                Math.Sqrt(state.Values[slot.Row]),
                covariance[slot.I, slot.I] - state.Values[slot.Row]
            );
        }

        if (
            path.Model.Paths.Any(slot => IsItem(slot.J) && state.Values[slot.Row] != 0)
            || path.Model.Covariances.Any(slot =>
                slot.I != slot.J && (IsItem(slot.I) || IsItem(slot.J)) && state.Values[slot.Row] != 0
            )
            || !layout.Ordinal.All(i => spreads[i] > 0)
        )
        {
            throw new SemException(
                "There can be no factor scores: ordinal variables must have positive residual variances, no residual "
                    + "covariances and no effects of their own."
            );
        }
    }

    public void Write(Sample sample, IReadOnlyList<OrdinalScale> scales, double[][] scores, Work work)
    {
        int p = path.Model.Observed;
        double[][] values = [.. sample.Columns.Select(column => Vectors.Pick(column.Values.Span, sample.Rows))];
        byte[][] categories = [.. layout.Ordinal.Select((j, k) => scales[k].Categories(sample.Columns[j], values[j]))];
        double[][] bounds =
        [
            .. layout.Ordinal.Select(j =>
                (double[])
                    [
                        double.NegativeInfinity,
                        .. path.Model.Thresholds.Where(slot => slot.I == j).Select(slot => state.Values[slot.Row]),
                        double.PositiveInfinity,
                    ]
            ),
        ];
        int[] numeric = [.. Enumerable.Range(0, p).Except(layout.Ordinal)],
            hidden = [.. layout.Ordinal, .. Enumerable.Range(p, scores.Length)];
        foreach (
            IGrouping<string, int> rows in Enumerable
                .Range(0, sample.Count)
                .GroupBy(row => string.Concat(numeric.Select(j => double.IsNaN(values[j][row]) ? '0' : '1')))
        )
        {
            int[] seen = [.. numeric.Where((_, k) => rows.Key[k] == '1')],
                members = [.. rows];
            Matrix cross = Matrix.Of(hidden.Length, seen.Length, (i, j) => covariance[hidden[i], seen[j]]);
            Matrix slopes = Product.Of(
                cross,
                Elimination.SymmetricInverse(covariance.Select(seen))
                    ?? throw new SemException(
                        "There can be no factor scores: the implied covariance matrix is singular."
                    )
            );
            Matrix root = Root(
                covariance.Select(hidden).Add(Product.Of(slopes, cross.T), -1),
                Vectors.Pick(path.NodeCovariance.Diagonal(), hidden)
            );
            work.For(members.Length, 1e5 * members.Length, i =>
            {
                int row = members[i];
                double[] mean = Vectors.Sum(
                    Vectors.Pick(path.NodeMeans, hidden),
                    1,
                    slopes.Times([.. seen.Select(j => values[j][row] - path.NodeMeans[j])])
                );
                double[] mode = Mode(mean, root, k =>
                    categories[k][row] < scales[k].Count
                        ? (bounds[k][categories[k][row]], bounds[k][categories[k][row] + 1])
                        : null
                );
                Array.ForEach(Vectors.Places(scores.Length), k =>
                    scores[k][sample.SourceRow(row)] = mode[layout.Ordinal.Length + k]
                );
            });
        }
    }

    // A root with a row for each direction that varies. A matrix that is not positive semi-definite is refused.
    private static Matrix Root(Matrix left, double[] sizes)
    {
        List<double[]> rows = [];
        while (
            Enumerable.Range(0, left.Rows).MaxBy(i => left[i, i] / sizes[i]) is int pivot
            && left[pivot, pivot] > 1e-10 * sizes[pivot]
        )
        {
            rows.Add([.. left.Row(pivot).ToArray().Select(cell => cell / Math.Sqrt(left[pivot, pivot]))]);
            left.AddOuter(-1, rows[^1], rows[^1]);
        }

        return left.Diagonal().Zip(sizes).All(pair => pair.First > -1e-6 * pair.Second)
            ? Matrix.Of(rows.Count, left.Rows, (i, j) => rows[i][j])
            : throw new SemException(
                "There can be no factor scores: the factors' covariance matrix is not positive definite."
            );
    }

    // Newton's method in standard normal coordinates, in which the log-posterior is concave.
    private double[] Mode(double[] mean, Matrix root, Func<int, (double Lower, double Upper)?> response)
    {
        (double[] w, Matrix loadings) = (new double[root.Rows], root.Transpose());
        for (int round = 0; round < 200; round++)
        {
            (double[] nodes, double[] gradient, Matrix information) = (
                Vectors.Sum(mean, 1, root.Combine(w)),
                Array.ConvertAll(w, one => -one),
                Matrix.Identity(w.Length)
            );
            for (int k = 0; k < layout.Ordinal.Length; k++)
            {
                if (response(k) is (double low, double high))
                {
                    double spread = spreads[layout.Ordinal[k]],
                        lower = Math.Clamp((low - nodes[k]) / spread, -Margin.Far, 30),
                        upper = Math.Clamp((high - nodes[k]) / spread, -30, Margin.Far);
                    double mass = Margin.Between(lower, upper),
                        shift = (Margin.Density(lower) - Margin.Density(upper)) / mass;
                    Vectors.Add(gradient, shift / spread, loadings.Row(k));
                    information.AddOuter(
                        ((shift * shift) + (((upper * Margin.Density(upper)) - (lower * Margin.Density(lower))) / mass))
                            / (spread * spread),
                        loadings.Row(k),
                        loadings.Row(k)
                    );
                }
            }

            double[] step = Cholesky.Try(information)?.Solve(gradient) ?? Vectors.Filled(w.Length, double.NaN);
            Vectors.Add(w, round < 10 ? 1 : 0.5, step);
            if (!(Vectors.Norm(step) > 1e-9))
            {
                return Vectors.Sum(mean, 1, root.Combine(w));
            }
        }

        return Vectors.Filled(mean.Length, double.NaN);
    }
}
