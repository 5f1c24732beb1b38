using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeSem.Numerics;

/// <summary>
/// Loads and stores of the first lanes of a vector, which touch no memory beyond them. Other lanes load as 0.
/// </summary>
internal static unsafe class Lanes
{
    private static bool Has512 => Vector<double>.Count == 8 && Avx512F.IsSupported;

    private static bool Has256 => Vector<double>.Count == 4 && Avx.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Load(double* source, int count)
    {
        if (Has512)
        {
            return Avx512F.MaskLoad(source, Mask(count).AsVector512(), Vector512<double>.Zero).AsVector();
        }

        if (Has256)
        {
            return Avx.MaskLoad(source, Mask(count).AsVector256()).AsVector();
        }

        Vector<double> lanes = default;
        for (int i = 0; i < count; i++)
        {
            lanes = Vector.ConditionalSelect(Mask(i), lanes, new Vector<double>(source[i])) & Mask(i + 1);
        }

        return lanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Vector<double> lanes, int count)
    {
        if (Has512)
        {
            Avx512F.MaskStore(target, Mask(count).AsVector512(), lanes.AsVector512());
        }
        else if (Has256)
        {
            Avx.MaskStore(target, Mask(count).AsVector256(), lanes.AsVector256());
        }
        else
        {
            for (int i = 0; i < count; i++)
            {
                target[i] = lanes[i];
            }
        }
    }

    /// <summary>The sum of the lanes by halving, which takes fewer steps than the library's order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Vector<double> lanes)
    {
        if (!Has512 && !Has256)
        {
            return Vector.Sum(lanes);
        }

        Vector256<double> four = Has512
            ? lanes.AsVector512().GetLower() + lanes.AsVector512().GetUpper()
            : lanes.AsVector256();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two.ToScalar() + two.GetElement(1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Mask(int count) =>
        Vector.AsVectorDouble(Vector.LessThan(Vector<long>.Indices, new Vector<long>(count)));
}
