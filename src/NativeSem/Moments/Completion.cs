using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The distribution of the missing values given the observed ones, at some moments.</summary>
internal sealed class Completion(
    PatternRows data,
    NormalMoments at,
    PatternCells cells,
    Expectation expectation,
    Matrix residuals,
    double[] blocks
)
{
    public PatternRows Data => data;

    public PatternCells Cells => cells;

    public NormalMoments At => at;

    public Expectation Expectation => expectation;

    /// <summary>The rows (e, w) of <see cref="PatternRows.Rows"/>; from the split on, ±(K_o e_o, w).</summary>
    public Matrix Residuals => residuals;

    /// <summary>
    /// The share of the rows that come before the split. The next three are their sums over all rows.
    /// </summary>
    public required double Share { private get; init; }

    public required double[] Residual { private get; init; }

    public required Matrix Products { private get; init; }

    public required Matrix Conditional { private get; init; }

    /// <summary>
    /// The conditional covariance of a pattern's missing variables, or from the split on K_o: a lower triangle by rows.
    /// </summary>
    public ReadOnlySpan<double> Block(int pattern) => blocks.AsSpan(cells.Of(pattern));

    /// <summary>In expectation the residuals vanish, ee′ is Σ − C and uu′ is K_o. That turns the sign of h.</summary>
    public InformationParts Information(bool expected)
    {
        (int p, Matrix rows, double half) = (
            data.Variables,
            expected ? Buffer(residuals.Rows) : residuals,
            expected ? -0.5 : 0.5
        );
        residuals.Block(0, p, expected ? rows.Rows : 0, 1).CopyTo(rows.Block(0, p, rows.Rows, 1));
        PatternBlocks[] parts =
        [
            new(this, data.Patterns[0].Missing.Length == 0 ? 1 : 0, cells.Split, rows, half, ByObserved: false),
            new(this, cells.Split, data.Patterns.Length, rows, -half, ByObserved: true),
        ];
        parts = Array.FindAll(parts, part => part.End > part.First);
        return expected
            ? new(at, at.Expect(at), Share, new double[p], Conditional.Copy().Scale(-1), parts)
            : new(at, expectation, Share, Residual, Products.Copy().Add(Conditional).Add(at.Covariance, -Share), parts);
    }

    /// <summary>A matrix to hold that many rows for <see cref="CompleteRows"/>.</summary>
    public Matrix Buffer(int rows) => new(rows, data.Rows.Columns);

    public bool IsByObserved(int row) => data.Missingness.OfRow[row] >= cells.Split;

    /// <summary>
    /// Fills a buffer with the sample's own rows from a start on: their completed residuals, or u = K_o e_o for those
    /// that go through their observed block.
    /// </summary>
    public void CompleteRows(int start, Matrix rows, Matrix scratch)
    {
        int p = data.Variables,
            count = rows.Rows;
        data.Sample.ReadRows(start, count, rows);
        PatternKernel.Residuals(rows, at.Mean, rows);
        if (data.Missingness.IsComplete)
        {
            return;
        }

        Product.Set(
            scratch.Block(0, 0, cells.Split > 0 ? count : 0, p),
            rows.Block(0, 0, cells.Split > 0 ? count : 0, p),
            at.Precision
        );
        for (int row = 0; row < count; row++)
        {
            int pattern = data.Missingness.OfRow[start + row];
            int[] set = cells.Sets[pattern];
            ReadOnlySpan<double> c = Block(pattern);
            Span<double> e = rows.Row(row),
                u = scratch.Row(row);
            if (pattern >= cells.Split)
            {
                Vectors.Set(u, -1, e);
            }

            for (int i = 0, cell = 0; i < set.Length; i++)
            {
                double ui = u[set[i]],
                    sum = 0;
                for (int j = 0; j < i; j++, cell++)
                {
                    sum += c[cell] * u[set[j]];
                    e[set[j]] -= c[cell] * ui;
                }

                e[set[i]] = -(sum + (c[cell++] * ui));
            }
        }
    }

    /// <summary>
    /// For a pattern from the split on: the places of its moments, with p* for the constant; its K_o in that layout;
    /// and the sums (uw, vech uu′, w²) over some of its rows.
    /// </summary>
    public SparsePair Sparse(int pattern, Matrix rows)
    {
        int[] set = cells.Sets[pattern];
        int p = data.Variables,
            size = MomentLayout.Count(set.Length) + 1;
        (int[] places, double[] precision, double[] sums) = (new int[size], new double[size], new double[size]);
        ReadOnlySpan<double> block = Block(pattern);
        set.CopyTo(places, 0);
        places[^1] = MomentLayout.Count(p);
        for (int a = 0, to = set.Length; a < set.Length; a++)
        {
            int first = MomentLayout.Index(p, set[a], set[a]) - set[a];
            for (int b = a; b < set.Length; b++, to++)
            {
                (places[to], precision[to]) = (first + set[b], block[(b * (b + 1) / 2) + a]);
            }
        }

        for (int row = 0; row < rows.Rows; row++)
        {
            (double[] u, double w) = (Vectors.Pick(rows.Row(row), set), rows[row, p]);
            Vectors.Add(sums.AsSpan(0, u.Length), w, u);
            for (int a = 0, to = u.Length; a < u.Length; to += u.Length - a++)
            {
                Vectors.Add(sums.AsSpan(to, u.Length - a), u[a], u.AsSpan(a));
            }

            sums[^1] += w * w;
        }

        return new SparsePair(places, precision, sums);
    }
}
