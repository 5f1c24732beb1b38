using System.Numerics;

namespace NativeSem.Numerics;

/// <summary>Products with some rows of a matrix whose rows are whole vectors, four rows at a time.</summary>
internal static class ChosenRows
{
    /// <summary>The product of each row with the weights. Equal rows give equal results, to the bit.</summary>
    public static void Times(Matrix matrix, ReadOnlySpan<int> rows, ReadOnlySpan<double> weights, Span<double> target)
    {
        ref readonly double w = ref weights[..matrix.Columns][0];
        for (int i = 0, last = rows.Length - 1; i <= last; i += 4)
        {
            // Rows past the end repeat the last one.
            int i1 = Math.Min(i + 1, last),
                i2 = Math.Min(i + 2, last),
                i3 = Math.Min(i + 3, last);
            ref double a = ref matrix[rows[i], 0],
                b = ref matrix[rows[i1], 0];
            ref double c = ref matrix[rows[i2], 0],
                d = ref matrix[rows[i3], 0];
            Vector<double> sumA = default,
                sumB = default,
                sumC = default,
                sumD = default;
            for (nuint j = 0; j < (nuint)matrix.Columns; j += (nuint)Vector<double>.Count)
            {
                Vector<double> weight = Vector.LoadUnsafe(in w, j);
                sumA = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref a, j), weight, sumA);
                sumB = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref b, j), weight, sumB);
                sumC = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref c, j), weight, sumC);
                sumD = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref d, j), weight, sumD);
            }

            (target[i], target[i1]) = (Vector.Sum(sumA), Vector.Sum(sumB));
            (target[i2], target[i3]) = (Vector.Sum(sumC), Vector.Sum(sumD));
        }
    }

    /// <summary>Adds the rows, each times its weight.</summary>
    public static void AddCombination(
        Span<double> target,
        Matrix matrix,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<double> weights
    )
    {
        ref double sum = ref target[..matrix.Columns][0];
        int i = 0;
        for (; i + 4 <= rows.Length; i += 4)
        {
            ref double a = ref matrix[rows[i], 0],
                b = ref matrix[rows[i + 1], 0];
            ref double c = ref matrix[rows[i + 2], 0],
                d = ref matrix[rows[i + 3], 0];
            Vector<double> wa = new(weights[i]),
                wb = new(weights[i + 1]);
            Vector<double> wc = new(weights[i + 2]),
                wd = new(weights[i + 3]);
            for (nuint j = 0; j < (nuint)matrix.Columns; j += (nuint)Vector<double>.Count)
            {
                Vector<double> terms = Vector.LoadUnsafe(ref a, j) * wa;
                terms = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref b, j), wb, terms);
                terms = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref c, j), wc, terms);
                terms = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref d, j), wd, terms);
                (Vector.LoadUnsafe(ref sum, j) + terms).StoreUnsafe(ref sum, j);
            }
        }

        for (; i < rows.Length; i++)
        {
            Vectors.Add(target, weights[i], matrix.Row(rows[i]));
        }
    }
}
