using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>
/// Fleishman's (1978) y = −c + bz + cz² + dz³ of a standard normal z, which has mean 0 and variance 1.
/// </summary>
internal readonly record struct PowerPolynomial(double B, double C, double D)
{
    /// <summary>The polynomial with a skewness and an excess kurtosis, or null if there is none.</summary>
    public static PowerPolynomial? With(double skewness, double kurtosis)
    {
        // Newton's method, followed from the normal distribution outwards so that it stays on the usual branch.
        const int Stages = 20;
        double[] x = [1, 0, 0];
        for (int stage = 1; stage <= Stages; stage++)
        {
            double share = (double)stage / Stages;
            double[] target = [1, skewness * share, kurtosis * share * (kurtosis > 0 ? 1 : share)];
            for (
                int iteration = 0;
                Vectors.Difference(Shape(x), target) is double[] gap && !(gap.Max(Math.Abs) < 1e-11);
                iteration++
            )
            {
                if (iteration == 50 || Elimination.Inverse(Slopes(x)) is not Matrix inverse)
                {
                    return null;
                }

                Vectors.Add(x, -1, inverse.Times(gap));
            }
        }

        return new PowerPolynomial(x[0], x[1], x[2]);
    }

    public double Apply(double z) => -C + (z * (B + (z * (C + (z * D)))));

    /// <summary>
    /// The correlation of the normals that gives two polynomials the wanted one (Vale and Maurelli, 1983); NaN if none
    /// does.
    /// </summary>
    public double NormalCorrelation(PowerPolynomial other, double wanted)
    {
        (double linear, double square, double cubic) = (
            (B + (3 * D)) * (other.B + (3 * other.D)),
            2 * C * other.C,
            6 * D * other.D
        );
        double Gap(double r) => (r * (linear + (r * (square + (r * cubic))))) - wanted;
        (double low, double high) = wanted >= 0 ? (0.0, 1.0) : (-1.0, 0.0);
        if (Gap(low) * Gap(high) > 0)
        {
            return double.NaN;
        }

        for (int halving = 0; halving < 52; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) = Gap(middle) < 0 ? (middle, high) : (low, middle);
        }

        return low;
    }

    // The variance, skewness and excess kurtosis.
    private static double[] Shape(double[] x)
    {
        (double b, double c, double d) = (x[0], x[1], x[2]);
        return
        [
            (b * b) + (6 * b * d) + (2 * c * c) + (15 * d * d),
            2 * c * ((b * b) + (24 * b * d) + (105 * d * d) + 2),
            24
                * (
                    (b * d)
                    + (c * c * (1 + (b * b) + (28 * b * d)))
                    + (d * d * (12 + (48 * b * d) + (141 * c * c) + (225 * d * d)))
                ),
        ];
    }

    private static Matrix Slopes(double[] x) => Matrix.Of(3, 3, (i, j) =>
        {
            double[] moved = [.. x];
            moved[j] += 1e-8;
            return (Shape(moved)[i] - Shape(x)[i]) / 1e-8;
        });
}
