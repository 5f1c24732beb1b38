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
    public static Matrix Of(InformationParts parts, Work work)
    {
        (NormalMoments at, int p) = (parts.At, parts.At.Variables);
        Matrix? sparse = parts.Blocks.LastOrDefault() is { ByObserved: true } observed
            ? NormalWeight
                .Change(at.Covariance)
                .SandwichInPlace(Assemble(ObservedProducts(observed, work), p, work), work)
            : null;
        if (parts.Share == 0)
        {
            return sparse!;
        }

        int size = MomentLayout.Count(p),
            jobs = p < 20 ? 1 : 16;
        var products = new Matrix(size + 1, size + 1, work);
        PatternBlocks? missing = parts.Blocks.FirstOrDefault(blocks => !blocks.ByObserved);

        // The complete-data information has the same form, with Σ for C and [[Q − ½Σ, r], [r′, 1]] for G.
        double[] g =

            [
                .. new NormalMoments(
                    parts.Residual,
                    parts.Excess.Copy().Add(at.Covariance, parts.Share / 2)
                ).ToVector(),
                parts.Share,
            ],
            c = at.ToVector();
        work.For(jobs, size * ((10.0 * size) + (missing?.Cost(m => 3 * m * m) ?? 0)), job =>
        {
            PairProducts? pairs = missing is null ? null : new PairProducts(missing);
            for (int moment = p + job; moment < size; moment += jobs)
            {
                work.Poll();
                pairs?.Fill(products.Row(moment), missing!.Source.Cells.Missing(moment));
                Vectors.Add(products.Row(moment), c[moment], g);
            }
        });
        Matrix dense = Assemble(products, p, work);
        return sparse is null ? dense : dense.Add(sparse);
    }

    /// <summary>The observed information of complete data with the given E-step.</summary>
    public static Matrix Complete(NormalMoments at, Expectation data, Work work) =>
        Of(InformationParts.OfComplete(at, data), work);

    /// <summary>
    /// An information in the natural coordinates at some moments, as a weight on the moments themselves.
    /// </summary>
    public static FullWeight AsWeight(Matrix natural, NormalMoments at, Work work) =>
        new(NormalWeight.Information(at).Sandwich(natural, work));

    private static Matrix ObservedProducts(PatternBlocks blocks, Work work)
    {
        PatternRows data = blocks.Data;
        SparsePair Pair(int pattern)
        {
            int first = data.FirstRow[pattern];
            SparsePair pair = blocks.Source.Sparse(
                pattern,
                blocks.Rows.Block(first, 0, data.FirstRow[pattern + 1] - first, blocks.Rows.Columns)
            );
            Vectors.Add(pair.Y, blocks.Half * data.Patterns[pattern].Weight, pair.X);
            Vectors.Scale(pair.X, blocks.Factor);
            return pair;
        }

        return SparseProducts.Half(
            MomentLayout.Count(data.Variables) + 1,
            blocks.End - blocks.First,
            i => Pair(blocks.First + i),
            work
        );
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
    private sealed class PairProducts(PatternBlocks blocks)
    {
        private const int BufferRows = 64;

        private readonly PatternRows data = blocks.Data;
        private readonly Matrix plain = blocks.Source.Buffer(BufferRows);
        private readonly Matrix weighted = blocks.Source.Buffer(BufferRows);
        private readonly Matrix sum = blocks.Source.Buffer(blocks.Data.Variables);
        private int buffered;

        //  Only T + T′ is used, and C ⊗ C is symmetric,
        // so a cell takes the earlier cells of its pattern twice and leaves the later ones to them.
        public void Fill(Span<double> target, (int Pattern, int Cell)[] patterns)
        {
            if (patterns.Length == 0)
            {
                return;
            }

            double total = 0;
            foreach ((int pattern, int cell) in patterns)
            {
                ReadOnlySpan<double> conditional = blocks.Source.Block(pattern);
                ReadOnlySpan<int> moments = blocks.Source.Cells.Moments(pattern);
                double weight = blocks.Factor * conditional[cell],
                    ofRows = weight * data.Patterns[pattern].Weight;
                Vectors.AddAt(target, moments, conditional[..cell], 2 * blocks.Half * ofRows);
                target[moments[cell]] += blocks.Half * ofRows * conditional[cell];
                total += ofRows;
                for (int row = data.FirstRow[pattern]; blocks.HasResiduals && row < data.FirstRow[pattern + 1]; row++)
                {
                    Span<double> residuals = blocks.Rows.Row(row);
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
                Vectors.Add(target.Slice(at, p - a), 1, sum.Row(a)[a..]);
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
