namespace NativeSem.Numerics;

/// <summary>
/// A = U′U for a positive definite A. Factoring and solving halve the rows recursively, so that nearly all the
/// arithmetic is in matrix products.
/// </summary>
internal sealed class Cholesky
{
    private const int LeafRows = 6;
    private const int Panel = 192;

    private readonly Matrix upper;
    private Matrix? whitening;

    private Cholesky(Matrix upper, double leastPivot) => (this.upper, LeastPivot) = (upper, leastPivot);

    /// <summary>
    /// The least pivot over its diagonal cell: for a covariance, the least 1 − R² on earlier variables.
    /// </summary>
    public double LeastPivot { get; }

    public double LogDeterminant
    {
        get
        {
            double log = 0,
                product = 1;
            for (int i = 0; i < upper.Rows; i++)
            {
                product *= upper[i, i];
                if (product is < 1e-100 or > 1e100)
                {
                    (log, product) = (log + Math.Log(product), 1);
                }
            }

            return 2 * (log + Math.Log(product));
        }
    }

    /// <summary>The factor of A's upper triangle, or null if a relative pivot is not above the tolerance.</summary>
    public static Cholesky? Try(Matrix a, double tolerance = 1e-14, Work? work = null) =>
        TryInPlace(a.Copy(work), tolerance, work);

    /// <summary>As <see cref="Try"/>, but the factor takes over the matrix.</summary>
    public static Cholesky? TryInPlace(Matrix a, double tolerance = 1e-14, Work? work = null)
    {
        double[] diagonal = a.Diagonal();
        if (!Factor(a, 0, a.Rows, work))
        {
            return null;
        }

        double least = 1;
        for (int i = 0; i < a.Rows; i++)
        {
            least = Math.Min(least, a[i, i] * a[i, i] / diagonal[i]);
        }

        return least > tolerance ? new Cholesky(a, least) : null;
    }

    /// <summary>The least pivot over the cell of another diagonal.</summary>
    public double LeastPivotOver(double[] diagonal) =>
        diagonal.Select((cell, i) => upper[i, i] * upper[i, i] / cell).DefaultIfEmpty(1).Min();

    /// <summary>U′⁻¹, which whitens what has the covariance A. It is kept, so it must not be changed.</summary>
    public Matrix Whitening(Work? work = null) => whitening ??= Whiten(Matrix.Identity(upper.Rows), work);

    /// <summary>U, with zeros below the diagonal.</summary>
    public Matrix Upper() => Matrix.Of(upper.Rows, upper.Rows, (i, j) => j < i ? 0 : upper[i, j]);

    /// <summary>Overwrites B with U′⁻¹B, whose columns are whitened: its cross-product is B′A⁻¹B.</summary>
    public Matrix Whiten(Matrix b, Work? work = null)
    {
        Forward(upper, b, 0, upper.Rows, work);
        return b;
    }

    /// <summary>A⁻¹b.</summary>
    public double[] Solve(ReadOnlySpan<double> b)
    {
        double[] x = b.ToArray();
        for (int i = 0; i < x.Length; i++)
        {
            x[i] /= upper[i, i];
            Vectors.Add(x.AsSpan(i + 1), -x[i], upper.Row(i)[(i + 1)..]);
        }

        return BackSolve(x);
    }

    /// <summary>Overwrites z with U⁻¹z: a standard normal z becomes a draw with covariance A⁻¹.</summary>
    public double[] BackSolve(double[] z)
    {
        for (int i = z.Length - 1; i >= 0; i--)
        {
            z[i] = (z[i] - Vectors.Dot(z.AsSpan(i + 1), upper.Row(i)[(i + 1)..])) / upper[i, i];
        }

        return z;
    }

    public Matrix Inverse(Work? work = null) => Invert(new Matrix(upper.Rows, upper.Rows), work);

    /// <summary>A⁻¹ in the factor's own memory. The factor cannot be used afterwards.</summary>
    public Matrix InverseInPlace(Work? work = null) => Invert(upper, work);

    private static int Middle(int first, int end) =>
        first + ((((end - first) / 2) + LeafRows - 1) / LeafRows * LeafRows);

    private static bool Factor(Matrix a, int first, int end, Work? work)
    {
        if (end - first <= LeafRows)
        {
            for (int i = first; i < end; i++)
            {
                Span<double> row = a.Row(i)[i..];
                for (int k = first; k < i; k++)
                {
                    Vectors.Add(row, -a[k, i], a.Row(k)[i..]);
                }

                if (!(row[0] > 0 && double.IsFinite(row[0])))
                {
                    return false;
                }

                Vectors.Scale(row, 1 / Math.Sqrt(row[0]));
            }

            return true;
        }

        int middle = Middle(first, end),
            rest = a.Rows - middle;
        if (!Factor(a, first, middle, work))
        {
            return false;
        }

        Product.AddUpper(
            a.Block(middle, middle, end - middle, rest),
            -1,
            a.Block(first, middle, middle - first, end - middle).T,
            a.Block(first, middle, middle - first, rest),
            work
        );
        return Factor(a, middle, end, work);
    }

    private static void Forward(Matrix u, Matrix b, int first, int end, Work? work)
    {
        if (end - first <= LeafRows)
        {
            for (int i = first; i < end; i++)
            {
                Span<double> row = b.Row(i);
                for (int k = first; k < i; k++)
                {
                    Vectors.Add(row, -u[k, i], b.Row(k));
                }

                Vectors.Scale(row, 1 / u[i, i]);
            }

            return;
        }

        int middle = Middle(first, end);
        Forward(u, b, first, middle, work);
        Product.Add(
            b.Block(middle, 0, end - middle, b.Columns),
            -1,
            u.Block(first, middle, middle - first, end - middle).T,
            b.Block(first, 0, middle - first, b.Columns),
            work
        );
        Forward(u, b, middle, end, work);
    }

    // A⁻¹ = X′X with X = U′⁻¹. Panels skip the zeros of the triangular X.
    private Matrix Invert(Matrix target, Work? work)
    {
        int n = upper.Rows,
            panel = n > 4 * Panel ? Panel : Panel / 2,
            panels = (n + panel - 1) / panel;
        Matrix x = Matrix.Identity(n, work);
        (work ?? Work.Quiet).For(panels, (double)n * n * n / 3, index =>
        {
            int first = index * panel;
            Forward(upper, x.Block(0, first, n, Math.Min(panel, n - first)), first, n, work?.Serial);
        });
        (work ?? Work.Quiet).For(n, 20.0 * n * n, row => target.Row(row).Clear());
        for (int first = 0; first < n; first += panel)
        {
            int end = Math.Min(n, first + panel);
            Matrix rows = x.Block(first, 0, end - first, end);
            Product.AddUpper(target.Corner(end), 1, rows.T, rows, work);
        }

        x.Release(work);
        return target.Mirror(work);
    }
}
