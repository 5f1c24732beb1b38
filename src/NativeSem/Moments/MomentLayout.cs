using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The vector of moments β = (μ, vech Σ), in lavaan's order.</summary>
internal static class MomentLayout
{
    /// <summary>p*, the number of moments of p variables.</summary>
    public static int Count(int p) => p * (p + 3) / 2;

    public static int Index(int p, int a, int b) => a > b ? Index(p, b, a) : p + (a * p) - (a * (a + 1) / 2) + b;

    /// <summary>The two variables of each moment; the second is −1 for a mean.</summary>
    public static IEnumerable<(int First, int Second)> Pairs(int p) =>
        Enumerable
            .Range(0, p)
            .Select(a => (a, -1))
            .Concat(Enumerable.Range(0, p).SelectMany(a => Enumerable.Range(a, p - a).Select(b => (a, b))));

    public static string[] Names(IReadOnlyList<string> variables) =>
        [
            .. Pairs(variables.Count)
                .Select(pair => variables[pair.First] + (pair.Second < 0 ? "~1" : "~~" + variables[pair.Second])),
        ];

    /// <summary>The raw size of one standard unit of each moment.</summary>
    public static double[] Scales(double[] scales) =>
        [.. Pairs(scales.Length).Select(pair => scales[pair.First] * (pair.Second < 0 ? 1 : scales[pair.Second]))];

    /// <summary>The moments that involve only the given variables.</summary>
    public static int[] Among(int p, IReadOnlyList<int> variables) =>
        [
            .. Pairs(variables.Count)
                .Select(pair =>
                    pair.Second < 0 ? variables[pair.First] : Index(p, variables[pair.First], variables[pair.Second])
                ),
        ];

    /// <summary>Writes the upper triangle after the means, with the diagonal multiplied.</summary>
    public static void Pack(Matrix symmetric, Span<double> moments, double diagonal = 1)
    {
        int p = symmetric.Rows;
        for (int a = 0, at = p; a < p; at += p - a++)
        {
            Vectors.Set(moments.Slice(at, p - a), 1, symmetric.Row(a)[a..]);
            moments[at] *= diagonal;
        }
    }

    /// <summary>Reads a symmetric matrix from after the means, with the diagonal multiplied.</summary>
    public static Matrix Unpack(ReadOnlySpan<double> moments, Matrix symmetric, double diagonal = 1)
    {
        int p = symmetric.Rows;
        for (int a = 0, at = p; a < p; at += p - a++)
        {
            Vectors.Set(symmetric.Row(a)[a..], 1, moments[at..]);
            symmetric[a, a] *= diagonal;
        }

        return symmetric.Mirror();
    }

    /// <summary>Adds vech of factor·(uv′ + vu′) after the means.</summary>
    public static void AddPair(Span<double> moments, double factor, ReadOnlySpan<double> u, ReadOnlySpan<double> v)
    {
        int p = u.Length;
        for (int a = 0, at = p; a < p; at += p - a++)
        {
            if (u[a] != 0)
            {
                Vectors.Add(moments.Slice(at, p - a), factor * u[a], v[a..]);
            }

            if (v[a] != 0)
            {
                Vectors.Add(moments.Slice(at, p - a), factor * v[a], u[a..]);
            }
        }
    }

    /// <summary>
    /// Writes (e, vech ee′) − β into a row, for the first p cells of a row of residuals. Whole vectors are moved, so
    /// the target and β must be at least one vector longer than p*; the matrix's own slack covers the residuals.
    /// </summary>
    public static void Products(Matrix residuals, int row, int p, ReadOnlySpan<double> beta, Span<double> target)
    {
        int width = Vector<double>.Count,
            length = Count(p) + width;
        ref double e = ref residuals[row, 0];
        ref double less = ref MemoryMarshal.GetReference(beta[..length]);
        ref double to = ref MemoryMarshal.GetReference(target[..length]);
        for (int a = -1, at = 0; a < p; at += p - Math.Max(a++, 0))
        {
            var factor = new Vector<double>(a < 0 ? 1 : Unsafe.Add(ref e, a));
            for (int b = Math.Max(a, 0), cell = at; b < p; b += width, cell += width)
            {
                Vector
                    .MultiplyAddEstimate(
                        factor,
                        Vector.LoadUnsafe(ref e, (nuint)b),
                        -Vector.LoadUnsafe(ref less, (nuint)cell)
                    )
                    .StoreUnsafe(ref to, (nuint)cell);
            }
        }
    }
}
