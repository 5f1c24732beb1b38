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
    public Matrix Apply(Matrix rows, Work work)
    {
        var result = new Matrix(rows.Rows, rows.Columns);
        for (int i = 0; i < rows.Rows; i++)
        {
            Vectors.Multiply(result.Row(i), rows.Row(i), Diagonal);
        }

        return result;
    }
}

/// <summary>A weight on plain moments, applied to sheared ones.</summary>
internal sealed record UnshearedWeight(IWeight Plain, Matrix Unshear) : IWeight
{
    public Matrix Apply(Matrix rows, Work work) =>
        NormalWeight
            .ChangeTransposed(Unshear)
            .Apply(Plain.Apply(NormalWeight.Change(Unshear).Apply(rows, work), work), work);
}
