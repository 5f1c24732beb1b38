using System.Numerics;
using System.Runtime.CompilerServices;

namespace NativeSem.Numerics;

/// <summary>
/// Standard normals confined to intervals, a vector at a time, to the six digits or more that sampling needs.
/// </summary>
internal static class TruncatedNormal
{
    /// <summary>Beyond this a tail would underflow.</summary>
    private const double Farthest = 37;

    /// <summary>log P(low &lt; Z &lt; high), never below that of the least double.</summary>
    public static Vector<double> LogMass(Vector<double> low, Vector<double> high)
    {
        Reflect(ref low, ref high);
        return Vector.Log(Vector.MaxNative(Cdf(high) - Cdf(low), new Vector<double>(1e-300)));
    }

    /// <summary>Turns uniforms into draws between the bounds, by inversion.</summary>
    public static Vector<double> Draw(Vector<double> low, Vector<double> high, Vector<double> uniform)
    {
        Vector<double> sign = Reflect(ref low, ref high),
            below = Cdf(low);
        Vector<double> z = Quantile(below + (uniform * (Cdf(high) - below)));
        return sign * Vector.MinNative(Vector.MaxNative(z, low), high);
    }

    // Moves each interval to the lower side, where probabilities keep their digits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Reflect(ref Vector<double> low, ref Vector<double> high)
    {
        Vector<long> flip = Vector.GreaterThan(low, -high);
        (low, high) = (Vector.ConditionalSelect(flip, -high, low), Vector.ConditionalSelect(flip, -low, high));
        return Vector.ConditionalSelect(flip, -Vector<double>.One, Vector<double>.One);
    }

    // Hart's (1968) rational approximation 5666.
    private static Vector<double> Cdf(Vector<double> z)
    {
        Vector<double> x = Vector.MinNative(Vector.Abs(z), new Vector<double>(Farthest));
        Vector<double> top = Cubic(x, new(3.52624965998911e-2), 0.700383064443688, 6.37396220353165, 33.912866078383);
        Vector<double> bottom = Cubic(x, new(8.83883476483184e-2), 1.75566716318264, 16.064177579207, 86.7807322029461);
        top = Cubic(x, top, 112.079291497871, 221.213596169931, 220.206867912376);
        bottom = Next(x, Cubic(x, bottom, 296.564248779674, 637.333633378831, 793.826512519948), 440.413735824752);
        Vector<double> tail = Vector.Exp(x * x * -0.5) * top / bottom;
        return Vector.ConditionalSelect(Vector.LessThan(z, Vector<double>.Zero), tail, Vector<double>.One - tail);
    }

    // Acklam's rational approximations, one for the centre and one for the tails.
    private static Vector<double> Quantile(Vector<double> p)
    {
        Vector<double> q = p - new Vector<double>(0.5),
            r = q * q;
        Vector<double> top = Cubic(
            r,
            new(-39.69683028665376),
            220.9460984245205,
            -275.9285104469687,
            138.3577518672690
        );
        Vector<double> bottom = Cubic(
            r,
            new(-54.47609879822406),
            161.5858368580409,
            -155.6989798598866,
            66.80131188771972
        );
        Vector<double> centre =
            q
            * Next(r, Next(r, top, -30.66479806614716), 2.506628277459239)
            / Next(r, Next(r, bottom, -13.28068155288572), 1);

        Vector<double> tail = Vector.MinNative(p, Vector<double>.One - p);
        Vector<long> outer = Vector.LessThan(tail, new Vector<double>(0.02425));
        if (outer == Vector<long>.Zero)
        {
            return centre;
        }

        r = Vector.SquareRoot(Vector.Log(Vector.MaxNative(tail, new Vector<double>(1e-305))) * -2);
        top = Cubic(r, new(-7.784894002430293e-3), -0.3223964580411365, -2.400758277161838, -2.549732539343734);
        bottom = Cubic(r, new(7.784695709041462e-3), 0.3224671290700398, 2.445134137142996, 3.754408661907416);
        Vector<double> far = Next(r, Next(r, top, 4.374664141464968), 2.938163982698783) / Next(r, bottom, 1);
        return Vector.ConditionalSelect(outer, Vector.CopySign(far, q), centre);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Cubic(Vector<double> x, Vector<double> lead, double a, double b, double c) =>
        Next(x, Next(x, Next(x, lead, a), b), c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Next(Vector<double> x, Vector<double> sum, double coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, new Vector<double>(coefficient));
}
