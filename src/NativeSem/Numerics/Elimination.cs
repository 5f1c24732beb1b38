namespace NativeSem.Numerics;

/// <summary>Gaussian elimination, for matrices that may be indefinite or short of full rank.</summary>
internal static class Elimination
{
    /// <summary>The inverse of a square matrix by partial pivoting, or null if it is singular.</summary>
    public static Matrix? Inverse(Matrix matrix, Work? work = null)
    {
        int n = matrix.Rows;
        Matrix a = matrix.Copy();
        int[] swaps = new int[n];
        for (int k = 0; k < n; k++)
        {
            work?.Poll();
            int best = k;
            for (int i = k + 1; i < n; i++)
            {
                best = Math.Abs(a[i, k]) > Math.Abs(a[best, k]) ? i : best;
            }

            double reciprocal = 1 / a[best, k];
            if (!double.IsFinite(reciprocal))
            {
                return null;
            }

            swaps[k] = best;
            for (int j = 0; j < n && best != k; j++)
            {
                (a[k, j], a[best, j]) = (a[best, j], a[k, j]);
            }

            a[k, k] = 1;
            Vectors.Scale(a.Row(k), reciprocal);
            for (int i = 0; i < n; i++)
            {
                if (i != k && a[i, k] is double factor and not 0)
                {
                    a[i, k] = 0;
                    Vectors.Add(a.Row(i), -factor, a.Row(k));
                }
            }
        }

        for (int k = n - 1; k >= 0; k--)
        {
            for (int i = 0; i < n && swaps[k] != k; i++)
            {
                (a[i, k], a[i, swaps[k]]) = (a[i, swaps[k]], a[i, k]);
            }
        }

        return a;
    }

    /// <summary>The inverse of a symmetric matrix that need not be definite, or null if it is singular.</summary>
    public static Matrix? SymmetricInverse(Matrix a, Work? work = null)
    {
        if (Cholesky.Try(a, work: work) is Cholesky factor)
        {
            return factor.InverseInPlace(work);
        }

        double[] unit = UnitScales(a);
        Matrix? inverse = Inverse(Rescaled(a, unit), work);
        return inverse is null ? null : Rescaled(inverse, unit);
    }

    /// <summary>
    /// The linear dependencies of a covariance-like matrix: for each pivot that is not above the tolerance, its index
    /// (last) and the earlier ones that explain it.
    /// </summary>
    public static List<int[]> Dependencies(Matrix symmetric, double tolerance, Work? work = null)
    {
        Matrix a = Rescaled(symmetric, UnitScales(symmetric));
        List<int> swept = [];
        List<int[]> found = [];
        for (int k = 0; k < a.Rows; k++)
        {
            work?.Poll();
            if (!(a[k, k] > tolerance))
            {
                found.Add([.. swept.Where(i => Math.Abs(a[i, k]) > 1e-3), k]);
                continue;
            }

            Vectors.Scale(a.Row(k)[k..], 1 / a[k, k]);
            for (int i = 0; i < a.Rows; i++)
            {
                if (i != k)
                {
                    Vectors.Add(a.Row(i)[k..], -a[i, k], a.Row(k)[k..]);
                }
            }

            swept.Add(k);
        }

        return found;
    }

    /// <summary>
    /// Rows that span the vectors x with Ax = 0. Rank is judged with each column of A multiplied by its scale, the
    /// natural size of that element of x.
    /// </summary>
    public static Matrix NullSpace(Matrix matrix, double[] scales)
    {
        Matrix a = Matrix.Of(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j] * scales[j]);
        double[] sizes = [.. Enumerable.Range(0, a.Rows).Select(i => Vectors.Norm(a.Row(i)))];
        var pivotRows = new Dictionary<int, int>();
        for (int i = 0; i < a.Rows; i++)
        {
            int best = 0;
            for (int j = 1; j < a.Columns; j++)
            {
                best = Math.Abs(a[i, j]) > Math.Abs(a[i, best]) ? j : best;
            }

            if (a.Columns == 0 || !(Math.Abs(a[i, best]) > 1e-9 * sizes[i]))
            {
                continue;
            }

            Vectors.Scale(a.Row(i), 1 / a[i, best]);
            for (int other = 0; other < a.Rows; other++)
            {
                if (other != i)
                {
                    Vectors.Add(a.Row(other), -a[other, best], a.Row(i));
                }
            }

            pivotRows[best] = i;
        }

        int[] free = [.. Enumerable.Range(0, a.Columns).Where(j => !pivotRows.ContainsKey(j))];
        return Matrix.Of(free.Length, a.Columns, (i, j) => scales[j]
            * (
                pivotRows.TryGetValue(j, out int row) ? -a[row, free[i]]
                : j == free[i] ? 1
                : 0
            ));
    }

    /// <summary>1/√|aᵢᵢ|, or 1 where that is not finite.</summary>
    public static double[] UnitScales(Matrix a) =>
        [.. a.Diagonal().Select(cell => 1 / Math.Sqrt(Math.Abs(cell))).Select(s => double.IsFinite(s) ? s : 1)];

    /// <summary>DAD for a diagonal D.</summary>
    public static Matrix Rescaled(Matrix a, double[] scales)
    {
        var result = new Matrix(a.Rows, a.Columns);
        for (int i = 0; i < a.Rows; i++)
        {
            Vectors.Set(result.Row(i), scales[i], scales);
            Vectors.Multiply(result.Row(i), result.Row(i), a.Row(i));
        }

        return result;
    }

    /// <summary>R with R′R = a covariance that may be singular: a Cholesky factor that skips dependent rows.</summary>
    public static Matrix Root(Matrix covariance)
    {
        Matrix root = new(covariance.Rows, covariance.Rows);
        int rank = 0;
        for (int j = 0; j < covariance.Rows; j++)
        {
            double[] row = [.. covariance.Row(j)];
            for (int earlier = 0; earlier < rank; earlier++)
            {
                Vectors.Add(row, -root[earlier, j], root.Row(earlier));
            }

            if (double.IsNaN(row[j]) || (row[j] > 1e-12 * covariance[j, j] && covariance[j, j] > 0))
            {
                Vectors.Add(root.Row(rank++), 1 / Math.Sqrt(row[j]), row);
            }
        }

        return root.TopRows(rank);
    }
}
