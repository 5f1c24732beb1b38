using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeSem.Numerics;

/// <summary>Vector kernels over spans. The first span gives the length.</summary>
internal static class Vectors
{
    private static int Width => Vector<double>.Count;

    /// <summary>The length rounded up to whole vectors.</summary>
    public static int Padded(int length) => (length + Width - 1) / Width * Width;

    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double b = ref MemoryMarshal.GetReference(y[..x.Length]);
        Vector<double> even = default, odd = default;
        int i = 0;
        for (; i <= x.Length - (2 * Width); i += 2 * Width)
        {
            even = Vector.MultiplyAddEstimate(Load(ref a, i), Load(ref b, i), even);
            odd = Vector.MultiplyAddEstimate(Load(ref a, i + Width), Load(ref b, i + Width), odd);
        }

        if (i <= x.Length - Width)
        {
            even = Vector.MultiplyAddEstimate(Load(ref a, i), Load(ref b, i), even);
            i += Width;
        }

        double sum = 0;
        for (; i < x.Length; i++)
        {
            sum += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }

        return sum + Vector.Sum(even + odd);
    }

    /// <summary>target += factor·source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        ref double y = ref MemoryMarshal.GetReference(target);
        ref double x = ref MemoryMarshal.GetReference(source[..target.Length]);
        var a = new Vector<double>(factor);
        int i = 0;
        for (; i <= target.Length - Width; i += Width)
        {
            Vector.MultiplyAddEstimate(a, Load(ref x, i), Load(ref y, i)).StoreUnsafe(ref y, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            Unsafe.Add(ref y, i) += factor * Unsafe.Add(ref x, i);
        }
    }

    public static void Scale(Span<double> target, double factor)
    {
        ref double y = ref MemoryMarshal.GetReference(target);
        int i = 0;
        for (; i <= target.Length - Width; i += Width)
        {
            (Load(ref y, i) * factor).StoreUnsafe(ref y, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            Unsafe.Add(ref y, i) *= factor;
        }
    }

    /// <summary>target = x∘y, cell by cell.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x[..target.Length]);
        ref double b = ref MemoryMarshal.GetReference(y[..target.Length]);
        int i = 0;
        for (; i <= target.Length - Width; i += Width)
        {
            (Load(ref a, i) * Load(ref b, i)).StoreUnsafe(ref MemoryMarshal.GetReference(target), (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] = Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }
    }

    /// <summary>x + factor·y, as a new array.</summary>
    public static double[] Sum(ReadOnlySpan<double> x, double factor, ReadOnlySpan<double> y)
    {
        double[] result = x.ToArray();
        Add(result.AsSpan(0, y.Length), factor, y);
        return result;
    }

    public static double[] Difference(ReadOnlySpan<double> x, ReadOnlySpan<double> y) => Sum(x, -1, y);

    public static double[] Filled(int length, double value)
    {
        double[] result = new double[length];
        Array.Fill(result, value);
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ref double start, int index) => Vector.LoadUnsafe(ref start, (nuint)index);
}
