using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>Finds the shear of <see cref="Units"/> for nearly collinear variables. Limits are on 1 − R².</summary>
internal static class Conditioning
{
    /// <summary>Below this, a covariance is worth a shear.</summary>
    public const double Poor = 1e-3;

    /// <summary>Below this, matrices of moments keep too few digits, unless a shear has helped.</summary>
    public const double Hopeless = 1e-6;

    /// <summary>Below this, a model's own covariance cannot tell a variable from a combination of others.</summary>
    public const double Exact = 1e-12;

    /// <summary>
    /// The sample in sheared units, or null if no variable needs that. A variable is regressed only on those that are
    /// observed wherever it is, so the patterns and the likelihood stay what they were.
    /// </summary>
    public static Sample? Improve(PatternRows data)
    {
        Matrix? shear = null;
        foreach (ObservedAlike set in ObservedAlike.Sets(data.Missingness))
        {
            foreach (Remainder remainder in set.Remainders(data, Exact).Skip(set.Companions.Length))
            {
                if (remainder.Variance is > Exact and < 10 * Poor)
                {
                    shear ??= Matrix.Identity(data.Variables);
                    Vectors.Set(shear.Row(remainder.Variable), 1 / Math.Sqrt(remainder.Variance), remainder.Weights);
                }
            }
        }

        return shear is null ? null : data.Sample.In(data.Sample.Units.Sheared(shear));
    }
}
