using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The distribution of the missing values given the observed ones, at some moments.</summary>
internal sealed class Completion
{
    private readonly double[] conditional;

    public Completion(
        PatternRows data,
        NormalMoments at,
        Expectation expectation,
        Matrix residuals,
        double[] conditional,
        PatternCells cells
    )
    {
        (Data, At, Expectation, Residuals, this.conditional, Cells) = (
            data,
            at,
            expectation,
            residuals,
            conditional,
            cells
        );
    }

    public PatternRows Data { get; }

    public PatternCells Cells { get; }

    public NormalMoments At { get; }

    public Expectation Expectation { get; }

    /// <summary>The completed residuals (e, w) of <see cref="PatternRows.Rows"/>.</summary>
    public Matrix Residuals { get; }

    /// <summary>
    /// C, the conditional covariance of a pattern's missing variables, as its lower triangle by rows.
    /// </summary>
    public ReadOnlySpan<double> Conditional(int pattern) =>
        conditional.AsSpan(Cells.First[pattern]..Cells.First[pattern + 1]);

    /// <summary>A matrix to hold that many rows for <see cref="CompleteRows"/>.</summary>
    public Matrix Buffer(int rows) => new(rows, Data.Rows.Columns);

    /// <summary>Fills a buffer with the completed residuals of the sample's own rows from a start on.</summary>
    public void CompleteRows(int start, Matrix residuals, Matrix scratch)
    {
        int p = Data.Variables,
            count = residuals.Rows;
        Data.Sample.ReadRows(start, count, residuals);
        PatternKernel.Residuals(residuals, At.Mean, residuals);
        if (Data.Missingness.IsComplete)
        {
            return;
        }

        Product.Set(scratch.Block(0, 0, count, p), residuals.Block(0, 0, count, p), At.Precision);
        for (int row = 0; row < count; row++)
        {
            int pattern = Data.Missingness.OfRow[start + row];
            int[] missing = Data.Patterns[pattern].Missing;
            ReadOnlySpan<double> c = Conditional(pattern);
            Span<double> e = residuals.Row(row),
                u = scratch.Row(row);
            for (int i = 0, cell = 0; i < missing.Length; i++)
            {
                double ui = u[missing[i]],
                    sum = 0;
                for (int j = 0; j < i; j++, cell++)
                {
                    sum += c[cell] * u[missing[j]];
                    e[missing[j]] -= c[cell] * ui;
                }

                e[missing[i]] = -(sum + (c[cell++] * ui));
            }
        }
    }
}
