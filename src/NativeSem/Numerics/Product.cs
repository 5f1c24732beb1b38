using System.Runtime.InteropServices;

namespace NativeSem.Numerics;

/// <summary>Matrix products.</summary>
internal static class Product
{
    public static Matrix Of(Operand a, Operand b, Work? work = null)
    {
        var result = new Matrix(a.Rows, b.Columns, work);
        Set(result, a, b, work);
        return result;
    }

    /// <summary>AB for an A that may be mostly zeros, as a Jacobian is. Those zeros ignore a NaN in B.</summary>
    public static Matrix OfSparse(Matrix a, Matrix b, Work? work = null)
    {
        // Row by row, an operation takes several times as long as in the blocked product.
        long zeros = 0,
            cells = (long)a.Rows * a.Columns;
        for (int i = 0; i < a.Rows; i++)
        {
            zeros += MemoryMarshal.Cast<double, long>(a.Row(i)).Count(0);
        }

        if (cells - zeros > cells / 8)
        {
            return Of(a, b, work);
        }

        var result = new Matrix(a.Rows, b.Columns, work);
        (work ?? Work.Quiet).For(a.Rows, 8.0 * (cells - zeros) * b.Columns, i =>
        {
            Span<double> factors = a.Row(i);
            for (int k = 0; k < factors.Length; k++)
            {
                if (factors[k] != 0)
                {
                    Vectors.Add(result.Row(i), factors[k], b.Row(k));
                }
            }
        });
        return result;
    }

    /// <summary>A product that is known to be symmetric, at half the cost.</summary>
    public static Matrix Symmetric(Operand a, Operand b, Work? work = null)
    {
        var result = new Matrix(a.Rows, b.Columns, work);
        SetUpper(result, a, b, work);
        return result.Mirror(work);
    }

    /// <summary>ASA′ for a symmetric S.</summary>
    public static Matrix Sandwich(Operand a, Matrix s, Work? work = null) =>
        Symmetric(Of(a, s, work), a with { Transposed = !a.Transposed }, work);

    /// <summary>C = AB.</summary>
    public static void Set(Matrix c, Operand a, Operand b, Work? work = null) =>
        ProductKernel.Run(c, 1, a, b, add: false, upper: false, work);

    /// <summary>C = AB on and above the diagonal. What is left below it has no meaning.</summary>
    public static void SetUpper(Matrix c, Operand a, Operand b, Work? work = null) =>
        ProductKernel.Run(c, 1, a, b, add: false, upper: true, work);

    /// <summary>C += factor·AB.</summary>
    public static void Add(Matrix c, double factor, Operand a, Operand b, Work? work = null) =>
        ProductKernel.Run(c, factor, a, b, add: true, upper: false, work);

    /// <summary>C += factor·AB on and above the diagonal. What is left below it has no meaning.</summary>
    public static void AddUpper(Matrix c, double factor, Operand a, Operand b, Work? work = null) =>
        ProductKernel.Run(c, factor, a, b, add: true, upper: true, work);
}
