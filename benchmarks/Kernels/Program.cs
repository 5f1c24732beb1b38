using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using NativeSem.Numerics;

namespace NativeSem.Benchmarks;

/// <summary>
/// Times our kernels against OpenBLAS on one thread, in turns, and prints CSV. The caller chooses OpenBLAS's vector
/// width through OPENBLAS_CORETYPE. Fails if the two disagree.
/// </summary>
internal static unsafe partial class Program
{
    private const string OpenBlas = "libopenblas.so.0";
    private const int RowMajor = 101,
        Plain = 111,
        Transposed = 112,
        Upper = 121;

    private static void Main()
    {
        Console.WriteLine("kernel,bits,size,ours,openblas");
        foreach (int n in (int[])[300, 500, 1000, 2000])
        {
            var random = new RandomStream(n);
            Matrix a = Matrix.Of(n, n, (_, _) => random.Normal()),
                b = Matrix.Of(n, n, (_, _) => random.Normal());
            Matrix definite = Product.Symmetric(a.T, a).Add(Matrix.Identity(n), n);
            Race(
                "product",
                definite,
                2.0 * n * n * n,
                c => Product.Set(c, a, b),
                c =>
                    Gemm(
                        RowMajor,
                        Plain,
                        Plain,
                        n,
                        n,
                        n,
                        1,
                        ref a[0, 0],
                        a.Stride,
                        ref b[0, 0],
                        b.Stride,
                        0,
                        ref c[0, 0],
                        c.Stride
                    )
            );
            Race(
                "rank-k update",
                definite,
                1.0 * n * n * n,
                c => Product.AddUpper(c, 1, a.T, a),
                c => Syrk(RowMajor, Upper, Transposed, n, n, 1, ref a[0, 0], a.Stride, 1, ref c[0, 0], c.Stride)
            );

            // Our upper triangle by rows is Fortran's lower one by columns.
            Race(
                "Cholesky",
                definite,
                1.0 * n * n * n / 3,
                c => Cholesky.TryInPlace(c),
                c => Potrf((byte)'L', n, ref c[0, 0], c.Stride, out _)
            );
        }
    }

    private static void Race(string kernel, Matrix start, double operations, params Action<Matrix>[] rivals)
    {
        Matrix[] results = [start.Copy(), start.Copy()];
        double[] best = [double.MaxValue, double.MaxValue];
        for (int round = 0; round < Math.Clamp(2e10 / operations, 5, 100); round++)
        {
            for (int i = 0; i < 2; i++)
            {
                start.CopyTo(results[i]);
                long began = Stopwatch.GetTimestamp();
                rivals[i](results[i]);
                best[i] = Math.Min(best[i], Stopwatch.GetElapsedTime(began).TotalSeconds);
            }
        }

        Matrix gap = results[0].Add(results[1], -1).Mirror();
        if (!(gap.Inner(gap) < 1e-24 * results[1].Inner(results[1])))
        {
            throw new InvalidOperationException($"The {kernel} differs from OpenBLAS's.");
        }

        double giga = operations / 1e9;
        Console.WriteLine(
            FormattableString.Invariant(
                $"{kernel},{Vector<double>.Count * 64},{start.Rows},{giga / best[0]:F1},{giga / best[1]:F1}"
            )
        );
    }

    [LibraryImport(OpenBlas, EntryPoint = "cblas_dgemm")]
    private static partial void Gemm(
        int order,
        int transposeA,
        int transposeB,
        int m,
        int n,
        int k,
        double alpha,
        ref double a,
        int strideA,
        ref double b,
        int strideB,
        double beta,
        ref double c,
        int strideC
    );

    [LibraryImport(OpenBlas, EntryPoint = "cblas_dsyrk")]
    private static partial void Syrk(
        int order,
        int triangle,
        int transpose,
        int n,
        int k,
        double alpha,
        ref double a,
        int strideA,
        double beta,
        ref double c,
        int strideC
    );

    [LibraryImport(OpenBlas, EntryPoint = "dpotrf_")]
    private static partial void Potrf(in byte triangle, in int n, ref double a, in int stride, out int info);
}
