using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>A symmetric weight on vectors of moments.</summary>
internal interface IWeight
{
    /// <summary>The weight applied to each row, as a new matrix.</summary>
    Matrix Apply(Matrix rows, Work work);
}

internal sealed record FullWeight(Matrix Matrix) : IWeight
{
    public Matrix Apply(Matrix rows, Work work) => Product.Of(rows, Matrix, work);
}

internal sealed record DiagonalWeight(double[] Diagonal) : IWeight
{
    public Matrix Apply(Matrix rows, Work work) => Matrix.Of(rows.Rows, rows.Columns, (i, j) => rows[i, j] * Diagonal[j]);
}

/// <summary>W_c for the correlations among the moments of ordinal items. Thresholds get no weight.</summary>
internal sealed class CorrelationWeight(NormalMoments at) : IWeight
{
    public Matrix Apply(Matrix rows, Work work)
    {
        int p = at.Variables;
        Matrix wide = new(rows.Rows, MomentLayout.Count(p)), result = new(rows.Rows, rows.Columns);
        ForEachRun((narrow, place, length) => rows.Block(0, narrow, rows.Rows, length).CopyTo(wide.Block(0, place, rows.Rows, length)));
        Matrix weighted = NormalWeight.Information(at).Apply(wide, work);
        ForEachRun((narrow, place, length) => weighted.Block(0, place, rows.Rows, length).CopyTo(result.Block(0, narrow, rows.Rows, length)));
        return result;

        void ForEachRun(Action<int, int, int> copy)
        {
            for (int a = 0, narrow = rows.Columns - (p * (p - 1) / 2); a < p - 1; narrow += p - ++a)
            {
                copy(narrow, MomentLayout.Index(p, a, a + 1), p - a - 1);
            }
        }
    }
}
