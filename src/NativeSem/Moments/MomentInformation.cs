using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// Information per row about the moments, in the natural coordinates η = W_c β, in which the information about β is
/// W_c·W·W_c. There each piece is a covariance of the statistics t = (e, vech ee′): with G = [[ee′ + ½C, e], [e′, 1]],
/// Cov(e_a e_b, e_c e_d) = G_ac C_bd + G_ad C_bc + G_bc C_ad + G_bd C_ac. So it is read off T = mean(C ⊗ G), of which a
/// pattern touches only the rows of its missing pairs. Traces of products do not depend on the coordinates.
/// </summary>
internal static class MomentInformation
{
    /// <summary>The information in the observed data: complete less missing (Louis, 1982).</summary>
    public static Matrix Observed(Completion completion, bool expected, Work work)
    {
        Matrix products = MissingProducts(completion, expected, -1, work);
        AddComplete(
            products,
            completion.At,
            expected ? completion.At.Expect(completion.At) : completion.Expectation,
            work
        );
        return Assemble(products, completion.At.Variables, work);
    }

    /// <summary>The information that the missing values would have added.</summary>
    public static Matrix Missing(Completion completion, bool expected, Work work) =>
        Assemble(MissingProducts(completion, expected, 1, work), completion.At.Variables, work);

    /// <summary>The observed information of complete data with the given E-step.</summary>
    public static Matrix Complete(NormalMoments at, Expectation data, Work work)
    {
        int size = MomentLayout.Count(at.Variables) + 1;
        var products = new Matrix(size, size, work);
        AddComplete(products, at, data, work);
        return Assemble(products, at.Variables, work);
    }

    /// <summary>
    /// An information in the natural coordinates at some moments, as a weight on the moments themselves.
    /// </summary>
    public static FullWeight AsWeight(Matrix natural, NormalMoments at, Work work) =>
        new(NormalWeight.Information(at).Sandwich(natural, work));

    // The complete-data information has the same form, with Σ for C and [[Q − ½Σ, r], [r′, 1]] for G.
    private static void AddComplete(Matrix products, NormalMoments at, Expectation data, Work work)
    {
        double[] g = [.. new NormalMoments(data.Residual, data.Scatter.Copy().Add(at.Covariance, -0.5)).ToVector(), 1];
        double[] c = at.ToVector();
        work.For(c.Length - at.Variables, 10.0 * c.Length * c.Length, pair =>
            Vectors.Add(products.Row(at.Variables + pair), c[at.Variables + pair], g)
        );
    }

    private static Matrix MissingProducts(Completion completion, bool expected, double sign, Work work)
    {
        int p = completion.At.Variables,
            size = MomentLayout.Count(p),
            jobs = p < 20 ? 1 : 16;
        var products = new Matrix(size + 1, size + 1, work);
        work.For(jobs, 6.0 * completion.Cells.Moments.Length * size, job =>
        {
            var pairs = new PairProducts(completion, expected);
            for (int moment = p + job; moment < size; moment += jobs)
            {
                pairs.Fill(products.Row(moment), completion.Cells.Missing(moment), sign / completion.Data.Count);
            }
        });
        return products;
    }

    // A mean is the pair of its variable with a constant, which has the place p among variables and p* among pairs.
    // It uses up the products.
    private static Matrix Assemble(Matrix products, int p, Work work)
    {
        int size = MomentLayout.Count(p);
        double cost = 20.0 * size * size;
        products.AddTranspose(work);
        int[][] pairs = new int[p + 1][];
        for (int a = 0; a <= p; a++)
        {
            pairs[a] = new int[p + 1];
            for (int b = 0; b <= p; b++)
            {
                pairs[a][b] =
                    Math.Max(a, b) < p ? MomentLayout.Index(p, a, b)
                    : a == b ? size
                    : Math.Min(a, b);
            }
        }

        var information = new Matrix(size, size, work);
        work.For(p, cost, a =>
        {
            for (int b = a; b <= p; b++)
            {
                int[] withA = pairs[a],
                    withB = pairs[b];
                Span<double> row = information.Row(withA[b]);
                for (int c = 0; c < p; c++)
                {
                    Span<double> ac = products.Row(withA[c]),
                        bc = products.Row(withB[c]);
                    Span<double> cells = row.Slice(pairs[c][c], p - c);
                    ReadOnlySpan<int> ad = withA.AsSpan(c, cells.Length),
                        bd = withB.AsSpan(c, cells.Length);
                    row[c] = ac[withB[p]] + bc[withA[p]];
                    for (int d = 0; d < cells.Length; d++)
                    {
                        cells[d] = ac[bd[d]] + bc[ad[d]];
                    }
                }
            }
        });
        products.Release(work);
        return information;
    }

    /// <summary>
    /// Sums C_bd·G over the patterns that miss both b and d, as one weighted cross-product for each pair.
    /// </summary>
    private sealed class PairProducts(Completion completion, bool expected)
    {
        private const int BufferRows = 64;

        private readonly PatternRows data = completion.Data;
        private readonly Matrix plain = completion.Buffer(BufferRows);
        private readonly Matrix weighted = completion.Buffer(BufferRows);
        private readonly Matrix sum = completion.Buffer(completion.At.Variables);
        private int buffered;

        // In expectation ee′ is Σ − C, so G is Σ − ½C with no residual. Only T + T′ is used, and C ⊗ C is symmetric,
        // so a cell takes the earlier cells of its pattern twice and leaves the later ones to them.
        public void Fill(Span<double> target, (int Pattern, int Cell)[] patterns, double factor)
        {
            if (patterns.Length == 0)
            {
                return;
            }

            double total = 0;
            foreach ((int pattern, int cell) in patterns)
            {
                ReadOnlySpan<double> conditional = completion.Conditional(pattern);
                ReadOnlySpan<int> moments = completion.Cells.Moments.AsSpan(completion.Cells.First[pattern]);
                double weight = factor * conditional[cell],
                    ofRows = weight * data.Patterns[pattern].Count;
                PatternKernel.Scatter(target, expected ? -ofRows : ofRows, conditional[..cell], moments);
                target[moments[cell]] += (expected ? -0.5 : 0.5) * ofRows * conditional[cell];
                total += ofRows;
                for (int row = data.FirstRow[pattern]; !expected && row < data.FirstRow[pattern + 1]; row++)
                {
                    Span<double> residuals = completion.Residuals.Row(row);
                    Vectors.Set(plain.Row(buffered), 1, residuals);
                    Vectors.Set(weighted.Row(buffered), weight, residuals);
                    if (++buffered == BufferRows)
                    {
                        Flush();
                    }
                }
            }

            Flush();
            int p = data.Variables;
            for (int a = 0, at = p; a < p; at += p - a++)
            {
                Vectors.Add(
                    target.Slice(at, p - a),
                    expected ? total : 1,
                    (expected ? completion.At.Covariance : sum).Row(a)[a..]
                );
                target[a] = sum[a, p];
            }

            target[^1] = total;
            sum.Clear();
        }

        private void Flush()
        {
            Product.AddUpper(sum, 1, weighted.Block(0, 0, buffered, data.Variables).T, plain.TopRows(buffered));
            buffered = 0;
        }
    }
}
