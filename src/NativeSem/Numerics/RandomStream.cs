using System.Numerics;

namespace NativeSem.Numerics;

/// <summary>
/// The xoshiro256++ generator of Blackman and Vigna. A stream is named by a seed and a path of numbers (a draw, a
/// replication), so what it gives does not depend on threads, workers or order.
/// </summary>
internal sealed class RandomStream
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    private ulong s0,
        s1,
        s2,
        s3;
    private double spareNormal = double.NaN;

    public RandomStream(long seed, params ReadOnlySpan<long> path)
    {
        ulong key = Mix((ulong)seed + Golden);
        foreach (long step in path)
        {
            key = Mix(key + Golden) ^ Mix((ulong)step + 1);
        }

        (s0, s1, s2, s3) = (Mix(key += Golden), Mix(key += Golden), Mix(key += Golden), Mix(key + Golden));
    }

    /// <summary>The SplitMix64 finaliser: a bijection that spreads every bit.</summary>
    public static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    public ulong Bits()
    {
        ulong result = BitOperations.RotateLeft(s0 + s3, 23) + s0,
            shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    public double Uniform() => ((long)(Bits() >> 12) + 0.5) / (1L << 52);

    /// <summary>A whole number from 0 to count − 1.</summary>
    public int Index(int count) => (int)Math.BigMul(Bits(), (ulong)count, out _);

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double Normal()
    {
        double u = spareNormal,
            v,
            radius;
        if (!double.IsNaN(u))
        {
            spareNormal = double.NaN;
            return u;
        }

        do
        {
            (u, v) = ((2 * Uniform()) - 1, (2 * Uniform()) - 1);
            radius = (u * u) + (v * v);
        } while (radius >= 1);

        double scale = Math.Sqrt(-2 * Math.Log(radius) / radius);
        spareNormal = v * scale;
        return u * scale;
    }

    public double[] Normals(int count)
    {
        double[] values = new double[count];
        for (int i = 0; i < count; i++)
        {
            values[i] = Normal();
        }

        return values;
    }

    /// <summary>Gamma with scale 1, by the method of Marsaglia and Tsang.</summary>
    public double Gamma(double shape)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(shape > 0 && double.IsFinite(shape), true, nameof(shape));
        if (shape < 1)
        {
            return Gamma(shape + 1) * Math.Pow(Uniform(), 1 / shape);
        }

        double d = shape - (1.0 / 3),
            c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double z = Normal(),
                root = 1 + (c * z),
                v = root * root * root;
            if (v > 0 && Math.Log(Uniform()) < (0.5 * z * z) + (d * (1 - v + Math.Log(v))))
            {
                return d * v;
            }
        }
    }

    public double ChiSquare(double df) => 2 * Gamma(df / 2);
}
