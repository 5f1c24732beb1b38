using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSem.Numerics;

/// <summary>Vector kernels over spans. The first span gives the length.</summary>
internal static unsafe class Vectors
{
    private static int Width => Vector<double>.Count;

    /// <summary>The length rounded up to whole vectors.</summary>
    public static int Padded(int length) => (length + Width - 1) & -Width;

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (
            double* a = x,
                b = y[..x.Length]
        )
        {
            Vector<double> even = default,
                odd = default;
            nint i = 0,
                n = x.Length;
            for (; i <= n - (2 * Width); i += 2 * Width)
            {
                even = Vector.MultiplyAddEstimate(Vector.Load(a + i), Vector.Load(b + i), even);
                odd = Vector.MultiplyAddEstimate(Vector.Load(a + i + Width), Vector.Load(b + i + Width), odd);
            }

            if (i <= n - Width)
            {
                even = Vector.MultiplyAddEstimate(Vector.Load(a + i), Vector.Load(b + i), even);
                i += Width;
            }

            if (i < n)
            {
                odd = Vector.MultiplyAddEstimate(Lanes.Load(a + i, (int)(n - i)), Lanes.Load(b + i, (int)(n - i)), odd);
            }

            return Lanes.Sum(even + odd);
        }
    }

    /// <summary>target += factor·source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        fixed (
            double* y = target,
                x = source[..target.Length]
        )
        {
            var a = new Vector<double>(factor);
            nint i = 0,
                n = target.Length;
            for (; i <= n - Width; i += Width)
            {
                Vector.MultiplyAddEstimate(a, Vector.Load(x + i), Vector.Load(y + i)).Store(y + i);
            }

            if ((int)(n - i) is int rest and > 0)
            {
                Lanes.Store(
                    y + i,
                    Vector.MultiplyAddEstimate(a, Lanes.Load(x + i, rest), Lanes.Load(y + i, rest)),
                    rest
                );
            }
        }
    }

    /// <summary>target = factor·source. The two are the same memory or do not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Set(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        fixed (
            double* y = target,
                x = source[..target.Length]
        )
        {
            nint i = 0,
                n = target.Length;
            for (; i <= n - Width; i += Width)
            {
                (Vector.Load(x + i) * factor).Store(y + i);
            }

            if ((int)(n - i) is int rest and > 0)
            {
                Lanes.Store(y + i, Lanes.Load(x + i, rest) * factor, rest);
            }
        }
    }

    public static void Scale(Span<double> target, double factor) => Set(target, factor, target);

    /// <summary>target = x∘y, cell by cell.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (
            double* to = target,
                a = x[..target.Length],
                b = y[..target.Length]
        )
        {
            nint i = 0,
                n = target.Length;
            for (; i <= n - Width; i += Width)
            {
                (Vector.Load(a + i) * Vector.Load(b + i)).Store(to + i);
            }

            if ((int)(n - i) is int rest and > 0)
            {
                Lanes.Store(to + i, Lanes.Load(a + i, rest) * Lanes.Load(b + i, rest), rest);
            }
        }
    }

    /// <summary>x + factor·y, as a new array. y may be the shorter.</summary>
    public static double[] Sum(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y)
    {
        double[] result = x.ToArray();
        Add(result.AsSpan(0, y.Length), factor, y);
        return result;
    }

    /// <summary>The places 0, 1, … below a count.</summary>
    public static int[] Places(int count) => [.. Enumerable.Range(0, count)];

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Dot(x, x));

    public static double[] Difference(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Sum(x, -1, y);

    public static double[] Filled(int length, double value)
    {
        double[] result = new double[length];
        Array.Fill(result, value);
        return result;
    }

    public static double[] Pick(ReadOnlySpan<double> x, ReadOnlySpan<int> places)
    {
        double[] picked = new double[places.Length];
        for (int i = 0; i < picked.Length; i++)
        {
            picked[i] = x[places[i]];
        }

        return picked;
    }

    /// <summary>Adds a multiple of some values to the cells at the given places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddAt(
        Span<double> target,
        ReadOnlySpan<int> places,
        ReadOnlySpan<double> values,
        double factor = 1
    )
    {
        for (int i = 0; i < values.Length; i++)
        {
            target[places[i]] += factor * values[i];
        }
    }
}
