using MathNet.Numerics;

namespace NativeSem.Numerics;

/// <summary>Probabilities and quantiles. NaN goes in and comes out without an exception.</summary>
internal static class Distributions
{
    public static double NormalDensity(double z) => Math.Exp(-0.5 * z * z) / Constants.Sqrt2Pi;

    public static double NormalCdf(double z) => 0.5 * SpecialFunctions.Erfc(-z / Constants.Sqrt2);

    public static double NormalQuantile(double p) =>
        double.IsNaN(p) ? p : -Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * p);

    public static double ChiSquareTail(double x, double df) =>
        double.IsNaN(x) || !(df > 0) ? double.NaN
        : x <= 0 ? 1
        : double.IsInfinity(x) ? 0
        : SpecialFunctions.GammaUpperRegularized(df / 2, x / 2);

    /// <summary>The upper tail of F. An infinite df2 gives the chi-square limit.</summary>
    public static double FTail(double f, double df1, double df2) =>
        double.IsNaN(f) || !(df1 > 0 && df2 > 0) ? double.NaN
        : f <= 0 || df2 > 1e8 || double.IsInfinity(f) ? ChiSquareTail(f * df1, df1)
        : SpecialFunctions.BetaRegularized(df2 / 2, df1 / 2, df2 / (df2 + (df1 * f)));

    /// <summary>The two-sided p of t, or of z if df is infinite.</summary>
    public static double TwoSided(double t, double df = double.PositiveInfinity) =>
        double.IsPositiveInfinity(df) ? 2 * NormalCdf(-Math.Abs(t)) : FTail(t * t, 1, df);

    /// <summary>The t (or z) that leaves the given share between itself and its negative.</summary>
    public static double Critical(double level, double df = double.PositiveInfinity)
    {
        double t = NormalQuantile((1 + level) / 2);
        if (df > 1e8 || double.IsNaN(df))
        {
            return double.IsNaN(df) ? df : t;
        }

        // The tail is convex and z is below the root, so Newton's method climbs to it.
        double logConstant =
            SpecialFunctions.GammaLn((df + 1) / 2) - SpecialFunctions.GammaLn(df / 2) - (0.5 * Math.Log(df * Math.PI));
        for (int iteration = 0; iteration < 200; iteration++)
        {
            double density = Math.Exp(logConstant - ((df + 1) / 2 * Math.Log(1 + (t * t / df))));
            double step = (TwoSided(t, df) - (1 - level)) / (2 * density);
            t += step;
            if (!(step > 1e-11 * t))
            {
                break;
            }
        }

        return t;
    }

    public static double NoncentralChiSquareCdf(double x, double df, double noncentrality) =>
        Noncentral(x, df, noncentrality).Cdf;

    /// <summary>
    /// The noncentrality at which x has the given lower tail, or 0 if even the central tail is smaller.
    /// </summary>
    public static double Noncentrality(double x, double df, double probability)
    {
        if (!double.IsFinite(x) || !(df > 0))
        {
            return double.NaN;
        }

        if (1 - ChiSquareTail(x, df) <= probability)
        {
            return 0;
        }

        double low = 0,
            high = double.PositiveInfinity;
        double spread = Math.Sqrt(Math.Max(2 * df, (4 * x) - (2 * df)));
        double lambda = Math.Max(x - df - (NormalQuantile(probability) * spread), 0.1 * spread);
        for (int iteration = 0; iteration < 200; iteration++)
        {
            (double cdf, double slope) = Noncentral(x, df, lambda);
            (low, high) = cdf > probability ? (lambda, high) : (low, lambda);
            double next = lambda - ((cdf - probability) / slope);
            if (Math.Abs(next - lambda) <= 1e-7 * Math.Min(lambda, spread))
            {
                return next;
            }

            lambda =
                next > low && next < Math.Min(high, lambda + (4 * spread)) ? next
                : double.IsFinite(high) ? (low + high) / 2
                : lambda + (4 * spread);
        }

        return lambda;
    }

    // A Poisson mixture of central distributions, summed outwards from the largest weight, with its derivative in the
    // noncentrality. The recurrence is P(a + 1, y) = P(a, y) − yᵃe⁻ʸ/Γ(a + 1).
    private static (double Cdf, double Slope) Noncentral(double x, double df, double noncentrality)
    {
        if (!double.IsFinite(x + df + noncentrality) || df <= 0)
        {
            return (double.NaN, double.NaN);
        }

        if (x <= 0)
        {
            return (0, 0);
        }

        double y = x / 2,
            mean = noncentrality / 2,
            mode = Math.Floor(mean),
            shape = (df / 2) + mode;
        double weight0 = mean == 0 ? 1 : Math.Exp((mode * Math.Log(mean)) - mean - SpecialFunctions.GammaLn(mode + 1));
        double lower0 = SpecialFunctions.GammaLowerRegularized(shape, y);
        double drop0 = Math.Exp((shape * Math.Log(y)) - y - SpecialFunctions.GammaLn(shape + 1));
        double cdf = 0,
            slope = 0,
            total = 0;
        for ((double j, double weight, double lower, double drop) = (mode, weight0, lower0, drop0); weight > 1e-17; j++)
        {
            (cdf, slope, total) = (cdf + (weight * lower), slope + (weight * drop), total + weight);
            (lower, drop, weight) = (lower - drop, drop * y / ((df / 2) + j + 1), weight * mean / (j + 1));
        }

        for (
            (double j, double weight, double lower, double drop) = (mode, weight0, lower0, drop0);
            j > 0 && weight > 1e-17;
            j--
        )
        {
            (weight, drop) = (weight * j / mean, drop * ((df / 2) + j) / y);
            lower += drop;
            (cdf, slope, total) = (cdf + (weight * lower), slope + (weight * drop), total + weight);
        }

        return (Math.Clamp(cdf / total, 0, 1), -slope / (2 * total));
    }
}
