using System.Numerics;

namespace NativeSem.Numerics;

/// <summary>
/// The standard bivariate normal at fixed points (h, k), for any correlation short of ±1. By Plackett's identity,
/// Φ₂(h, k; ρ) − Φ(h)Φ(k) is the integral of the density over the correlations from 0 to ρ, which is smooth in
/// θ = arcsin ρ (Drezner and Wesolowsky, 1990). The nodes depend on ρ alone, so the points share them.
/// </summary>
internal sealed class BivariateNormal
{
    private static readonly (double Node, double Weight)[] Coarse = GaussLegendre(6),
        Fine = GaussLegendre(12);

    private readonly double[] halfSquares;
    private readonly double[] products;

    /// <summary>The points are all pairs of an h and a k, with k running fastest.</summary>
    public BivariateNormal(ReadOnlySpan<double> h, ReadOnlySpan<double> k)
    {
        int length = Vectors.Padded(h.Length * k.Length);
        (halfSquares, products) = (new double[length], new double[length]);
        (Excess, Density) = (new double[length], new double[length]);
        for (int i = 0, point = 0; i < h.Length; i++)
        {
            for (int j = 0; j < k.Length; j++, point++)
            {
                (halfSquares[point], products[point]) = (((h[i] * h[i]) + (k[j] * k[j])) / 2, h[i] * k[j]);
            }
        }
    }

    /// <summary>Φ₂(h, k; ρ) − Φ(h)Φ(k) at each point, to about 1e-14.</summary>
    public double[] Excess { get; }

    public double[] Density { get; }

    /// <summary>
    /// The probability of a rectangle far from the ridge, where differences of Φ₂ have no digits left. It is slow.
    /// </summary>
    public static double RemoteRectangle(double left, double right, double bottom, double top, double rho)
    {
        const int Halvings = 14;
        double spread = Math.Sqrt(1 - (rho * rho)),
            sum = 0;
        (left, right) = (Math.Max(left, -12), Math.Min(right, 12));

        // The mass lies against one side, so the panels shrink towards both.
        for (int panel = 1; panel <= Halvings; panel++)
        {
            double far = Math.ScaleB(right - left, -panel),
                near = panel == Halvings ? 0 : far / 2;
            foreach ((double node, double weight) in Fine)
            {
                double distance = near + (node * (far - near));
                sum += weight * (far - near) * (Slice(left + distance) + Slice(right - distance));
            }
        }

        return sum;

        double Slice(double x)
        {
            double low = (bottom - (rho * x)) / spread,
                high = (top - (rho * x)) / spread;
            (low, high) = low > 0 ? (-high, -low) : (low, high);
            return Distributions.NormalDensity(x) * (Distributions.NormalCdf(high) - Distributions.NormalCdf(low));
        }
    }

    /// <summary>Sets <see cref="Excess"/> and <see cref="Density"/>.</summary>
    public void Evaluate(double rho)
    {
        Array.Clear(Excess);
        Array.Clear(Density);
        AddTerm(Density, rho, 1 / (2 * Math.PI * Math.Sqrt(1 - (rho * rho))));

        // The integrand is singular at π/2, so no panel goes more than half of the way there.
        double end = Math.Asin(Math.Abs(rho)),
            sign = Math.Sign(rho);
        for (double from = 0, to; from < end; from = to)
        {
            to = Math.Min(end, (from + (Math.PI / 2)) / 2);
            foreach ((double node, double weight) in end < 0.3 ? Coarse : Fine)
            {
                AddTerm(
                    Excess,
                    sign * Math.Sin(from + (node * (to - from))),
                    sign * weight * (to - from) / (2 * Math.PI)
                );
            }
        }
    }

    // The rule on (0, 1), by Newton's method on the Legendre polynomial.
    private static (double Node, double Weight)[] GaussLegendre(int count)
    {
        var rule = new (double, double)[count];
        for (int i = 0; i < count; i++)
        {
            double x = Math.Cos(Math.PI * (i + 0.75) / (count + 0.5)),
                slope = 0;
            for (int iteration = 0; iteration < 6; iteration++)
            {
                double value = 1,
                    previous = 0;
                for (int degree = 1; degree <= count; degree++)
                {
                    (value, previous) = (
                        ((((2 * degree) - 1) * x * value) - ((degree - 1) * previous)) / degree,
                        value
                    );
                }

                slope = count * ((x * value) - previous) / ((x * x) - 1);
                x -= value / slope;
            }

            rule[i] = ((1 - x) / 2, 1 / ((1 - (x * x)) * slope * slope));
        }

        return rule;
    }

    private void AddTerm(double[] target, double rho, double weight)
    {
        double precision = 1 / (1 - (rho * rho));
        var floor = new Vector<double>(-700);
        for (int i = 0; i < target.Length; i += Vector<double>.Count)
        {
            Vector<double> exponent =
                ((new Vector<double>(products, i) * rho) - new Vector<double>(halfSquares, i)) * precision;
            (new Vector<double>(target, i) + (Vector.Exp(Vector.MaxNative(exponent, floor)) * weight)).CopyTo(
                target,
                i
            );
        }
    }
}
