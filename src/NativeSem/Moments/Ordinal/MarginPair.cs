using System.Numerics;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The correlation of two variables' residuals with their margins held: polychoric, polyserial or Pearson's. Each row
/// has its own bounds, since the covariates shift them.
/// </summary>
internal sealed class MarginPair
{
    /// <summary>Below this probability the series has too few digits left.</summary>
    private const double Remote = 1e-7;

    private readonly Margin first;
    private readonly Margin second;
    private readonly int[] rows;

    /// <summary>
    /// The derivatives of each row's log-likelihood: in the correlation, then in each variable's two bounds.
    /// </summary>
    private readonly double[][] slopes;

    public MarginPair(Margin one, Margin other, string where, Work work)
    {
        (first, second) = one.IsOrdinal || !other.IsOrdinal ? (one, other) : (other, one);
        rows = one.Rows == other.SeenRows.Length ? one.SeenRows : Array.FindAll(one.SeenRows, row => other.Seen[row]);
        slopes = [.. Enumerable.Range(0, 5).Select(_ => new double[one.Upper.Length])];
        Correlation =
            rows.Length > 2
                ? Maximise(work)
                : throw new SemException(
                    $"'{one.Name}' and '{other.Name}' are {(rows.Length == 0 ? "never" : "too seldom")} observed "
                        + $"together{where}, so their correlation cannot be estimated. Leave one of them out."
                );
    }

    public double Correlation { get; }

    public int Observed => rows.Length;

    /// <summary>
    /// What each row adds to the error of the correlation: its score, less what it does through the margins, over the
    /// information.
    /// </summary>
    public double[] Influence()
    {
        double[] scores = new double[first.Rows];
        Array.ForEach(rows, row => scores[row] = slopes[0][row]);
        (double information, double[] ofFirst, double[] ofSecond) = second.UsesHessian
            ? Hessian()
            : CrossProducts(scores);
        double[] through = Vectors.Sum(first.Influence.Combine(ofFirst), 1, second.Influence.Combine(ofSecond));
        Vectors.Add(scores, -1, through);
        Vectors.Scale(scores, 1 / information);
        return scores;
    }

    // The information about the correlation, and that which it shares with each margin.
    private (double Own, double[] First, double[] Second) CrossProducts(double[] scores)
    {
        double[] weighted = new double[scores.Length];
        Vectors.Multiply(weighted, scores, first.Weights.AsSpan(0, scores.Length));
        return (
            Vectors.Dot(weighted, scores),
            first.Gradient(weighted, slopes[1], slopes[2]),
            second.Gradient(weighted, slopes[3], slopes[4])
        );
    }

    // The same from central differences of the gradient in the correlation.
    private (double Own, double[] First, double[] Second) Hessian()
    {
        (double step, double[] weights) = (1e-4 * (1 - Math.Abs(Correlation)), new double[first.Rows]);
        Array.ForEach(rows, row => weights[row] = first.Weights[row] / (2 * step));
        (double Own, double[] First, double[] Second) At(double rho)
        {
            Evaluate(rho);
            return (
                rows.Sum(row => weights[row] * slopes[0][row]),
                first.Gradient(weights, slopes[1], slopes[2]),
                second.Gradient(weights, slopes[3], slopes[4])
            );
        }

        var (below, above) = (At(Correlation - step), At(Correlation + step));
        return (
            below.Own - above.Own,
            Vectors.Difference(below.First, above.First),
            Vectors.Difference(below.Second, above.Second)
        );
    }

    // The secant method inside a bracket, from the correlation of the expected residuals.
    private double Maximise(Work work)
    {
        const double Limit = PolychoricPair.Limit;
        (double[] a, double[] b) = (Vectors.Pick(first.Residuals, rows), Vectors.Pick(second.Residuals, rows));

        double low = -1,
            high = 1,
            lastRho = 0,
            lastScore = 0;
        double rho = Math.Clamp(
            Vectors.Dot(a, b) * rows.Length / (Vectors.Dot(a, a) * Vectors.Dot(b, b)),
            first.IsOrdinal ? -0.8 : -Limit,
            first.IsOrdinal ? 0.8 : Limit
        );
        for (int iteration = 0; iteration < 100; iteration++)
        {
            work.Poll();
            Evaluate(rho);
            (double score, double information) = (0, 0);
            foreach (int row in rows)
            {
                double weighted = first.Weights[row] * slopes[0][row];
                (score, information) = (score + weighted, information + (weighted * slopes[0][row]));
            }

            (low, high) = (information < 1e-12 ? rho : score) > 0 ? (rho, high) : (low, rho);
            double secant = (lastScore - score) / (rho - lastRho),
                step = information < 1e-12 ? rho : score / (iteration > 0 && secant > 0 ? secant : information);
            if (low >= Limit || high <= -Limit || high - low < 1e-12 || double.IsNaN(step))
            {
                return rho;
            }

            if (Math.Abs(step) < 1e-6 * (1 - Math.Abs(rho)))
            {
                return rho + step;
            }

            (lastRho, lastScore) = (rho, score);
            rho = Math.Clamp(
                rho + step > low && rho + step < high && iteration < 30 ? rho + step : (low + high) / 2,
                -Limit,
                Limit
            );
        }

        return rho;
    }

    private void Evaluate(double rho)
    {
        if (second.IsOrdinal)
        {
            Series(rho);
            return;
        }

        double precision = 1 / (1 - (rho * rho)),
            root = Math.Sqrt(precision);
        for (int at = 0; at < first.Rows; at += Vector<double>.Count)
        {
            Vector<double> u = new(first.Upper, at),
                l = new(first.Lower, at),
                z = new(second.Upper, at),
                byUpper = ((z * rho) - u) * precision,
                byLower = default;
            if (first.IsOrdinal)
            {
                Vector<double> upper = Given(u, z, rho, root),
                    lower = Given(l, z, rho, root),
                    log = TruncatedNormal.LogMass(lower, upper);
                (byUpper, byLower) = (
                    Vector.Exp((upper * upper * -0.5) - log) * (root / Math.Sqrt(2 * Math.PI)),
                    Vector.Exp((lower * lower * -0.5) - log) * (-root / Math.Sqrt(2 * Math.PI))
                );
            }

            Vector<double> byRho = (byUpper * ((u * rho) - z)) + (byLower * ((l * rho) - z));
            ((first.IsOrdinal ? byRho : byRho + new Vector<double>(rho)) * precision).CopyTo(slopes[0], at);
            byUpper.CopyTo(slopes[1], at);
            byLower.CopyTo(slopes[2], at);
            (-z - ((byUpper + byLower) * rho)).CopyTo(slopes[3], at);
        }
    }

    // A bound given the other variable's value.
    private static double Given(double bound, double value, double rho, double root) =>
        Math.Abs(bound) >= Margin.Far ? bound : (bound - (rho * value)) * root;

    private static Vector<double> Given(Vector<double> bound, Vector<double> value, double rho, double root) =>
        Vector.ConditionalSelect(
            Vector.LessThan(Vector.Abs(bound), new Vector<double>(Margin.Far)),
            (bound - (value * rho)) * root,
            bound * 100
        );

    // Mehler's series. With hₙ = φ·Heₙ/√n! and D its difference between a variable's bounds, a rectangle has the
    // probability P₁P₂ + Σ ρⁿ D₁D₂/n over the terms n − 1, and hₙ′ = −√(n + 1)·hₙ₊₁. Each lane holds a row.
    private void Series(double rho)
    {
        int terms = 2 + (int)(Math.Log(1e-13) / Math.Log(Math.Max(Math.Abs(rho), 1e-3)));
        double[] roots = [.. Enumerable.Range(0, terms + 1).Select(n => Math.Sqrt(n))],
            reciprocals = Array.ConvertAll(roots, root => 1 / root);
        for (int at = 0; at < first.Rows; at += Vector<double>.Count)
        {
            Vector<double> u = new(first.Upper, at),
                l = new(first.Lower, at),
                v = new(second.Upper, at),
                m = new(second.Lower, at);
            Vector<double> hu = new(first.UpperDensity, at),
                hl = new(first.LowerDensity, at),
                hv = new(second.UpperDensity, at),
                hm = new(second.LowerDensity, at);
            Vector<double> one = new(first.Mass, at),
                other = new(second.Mass, at),
                mass = one * other,
                byRho = default;
            Vector<double> byU = hu * other,
                byL = hl * other,
                byV = hv * one,
                byM = hm * one,
                lastU = default,
                lastL = default,
                lastV = default,
                lastM = default;
            double power = 1;
            for (int n = 1; n <= terms; n++)
            {
                Vector<double> d1 = hu - hl,
                    d2 = hv - hm,
                    product = d1 * d2 * power;
                (double back, double scale) = (roots[n - 1], reciprocals[n]);
                power *= rho;
                (byRho, mass) = (byRho + product, mass + (product * (rho * scale * scale)));
                (lastU, hu) = (hu, ((u * hu) - (lastU * back)) * scale);
                (lastL, hl) = (hl, ((l * hl) - (lastL * back)) * scale);
                (lastV, hv) = (hv, ((v * hv) - (lastV * back)) * scale);
                (lastM, hm) = (hm, ((m * hm) - (lastM * back)) * scale);
                (d1, d2) = (d1 * (power * scale), d2 * (power * scale));
                (byU, byL, byV, byM) = (byU - (hu * d2), byL - (hl * d2), byV - (hv * d1), byM - (hm * d1));
            }

            Vector<double> reciprocal = Vector<double>.One / mass;
            (byRho * reciprocal).CopyTo(slopes[0], at);
            (byU * reciprocal).CopyTo(slopes[1], at);
            (-byL * reciprocal).CopyTo(slopes[2], at);
            (byV * reciprocal).CopyTo(slopes[3], at);
            (-byM * reciprocal).CopyTo(slopes[4], at);
            for (
                int lane = Vector.LessThanAny(mass, new Vector<double>(Remote)) ? 0 : Vector<double>.Count;
                lane < Vector<double>.Count;
                lane++
            )
            {
                if (mass[lane] < Remote)
                {
                    Directly(at + lane, rho);
                }
            }
        }
    }

    private void Directly(int row, double rho)
    {
        (double u, double l, double v, double m) = (
            first.Upper[row],
            first.Lower[row],
            second.Upper[row],
            second.Lower[row]
        );
        static double Open(double bound) => Math.Abs(bound) >= Margin.Far ? bound * double.PositiveInfinity : bound;
        double root = 1 / Math.Sqrt(1 - (rho * rho)),
            mass = Math.Max(BivariateNormal.RemoteRectangle(Open(l), Open(u), Open(m), Open(v), rho), 1e-300);
        double Corner(double a, double b) => Margin.Density(a) * Margin.Density(Given(b, a, rho, root)) * root;
        double Edge(double at, double lower, double upper) =>
            Margin.Density(at) * Margin.Between(Given(lower, at, rho, root), Given(upper, at, rho, root)) / mass;
        slopes[0][row] =
            mass > 1e-280 ? (Corner(u, v) - Corner(u, m) - Corner(l, v) + Corner(l, m)) / mass : -1e6 * rho;
        (slopes[1][row], slopes[2][row], slopes[3][row], slopes[4][row]) = (
            Edge(u, m, v),
            -Edge(l, m, v),
            Edge(v, l, u),
            -Edge(m, l, u)
        );
    }
}
