using NativeSem.Numerics;

namespace NativeSem.Inference;

/// <summary>A fit statistic, its degrees of freedom, and what it would be on average under a right model.</summary>
internal readonly record struct Misfit(double Statistic, double Df, double Expected)
{
    public Misfit(double statistic, double df)
        : this(statistic, df, df) { }

    public double PValue => Distributions.ChiSquareTail(Statistic, Df);

    public double Excess => Df == 0 ? 0 * Statistic : Statistic - Expected;

    /// <summary>
    /// The misfit, or none if its expected value is not positive, as that of a sum of squares must be.
    /// </summary>
    public Misfit Checked => Df == 0 || Expected > 0 ? this : this with { Statistic = double.NaN };

    /// <summary>The scaling factor c, such that the statistic over c has the mean of a chi-square.</summary>
    public double Factor => Expected > 0 ? Expected / Df : double.NaN;
}

/// <summary>
/// RMSEA, CFI and TLI. With an expected value other than df they are the robust or corrected ones, whose intervals
/// follow Brosseau-Liard, Savalei and Li (2012).
/// </summary>
/// <param name="Model">The model's misfit.</param>
/// <param name="Baseline">The baseline's.</param>
/// <param name="Count">N over the number of groups.</param>
internal readonly record struct FitIndices(Misfit Model, Misfit Baseline, double Count)
{
    public double Rmsea => Model.Df == 0 ? Model.Excess : Math.Sqrt(Math.Max(Model.Excess, 0) / (Count * Model.Df));

    public double Cfi =>
        Math.Max(Math.Max(Baseline.Excess, Model.Excess), 0) is double most && most == 0
            ? 1
            : 1 - (Math.Max(Model.Excess, 0) / most);

    public double Tli =>
        Model.Df == 0 ? 1 + Model.Excess : 1 - (Model.Excess * Baseline.Df / (Baseline.Excess * Model.Df));

    /// <summary>A limit of the 90% interval: 0.95 gives the lower and 0.05 the upper.</summary>
    public double RmseaLimit(double probability) =>
        Model.Df == 0
            ? Model.Excess
            : Math.Sqrt(
                Model.Factor
                    * Distributions.Noncentrality(Model.Statistic / Model.Factor, Model.Df, probability)
                    / (Count * Model.Df)
            );

    /// <summary>The chance of a statistic no larger than this one if the RMSEA were the given one.</summary>
    public double LowerTailAt(double rmsea) =>
        Distributions.NoncentralChiSquareCdf(
            Model.Statistic / Model.Factor,
            Model.Df,
            rmsea * rmsea * Count * Model.Df / Model.Factor
        );
}

internal enum Scaling
{
    /// <summary>To the right mean (Satorra and Bentler, 1994).</summary>
    Mean,

    /// <summary>To the right mean and variance, by changing the degrees of freedom (Satterthwaite).</summary>
    MeanAndVariance,

    /// <summary>To the right mean and variance, by a shift (Asparouhov and Muthén, 2010).</summary>
    Shifted,
}

/// <summary>A statistic corrected to T/c + shift.</summary>
internal readonly record struct ScaledTest(double Statistic, double Df, double Factor, double Shift)
{
    public double PValue => Distributions.ChiSquareTail(Statistic, Df);

    /// <summary>From a misfit whose expected value is tr(UΓ), and tr((UΓ)²).</summary>
    public static ScaledTest Of(Scaling scaling, Misfit misfit, double squareTrace)
    {
        (double t, double df, double trace) = (misfit.Statistic, misfit.Df, misfit.Expected);
        if (df == 0 || !(trace > 0))
        {
            return new ScaledTest(
                df == 0 ? t : double.NaN,
                df == 0 || scaling != Scaling.MeanAndVariance ? df : double.NaN,
                double.NaN,
                double.NaN
            );
        }

        (double factor, double newDf) = scaling switch
        {
            Scaling.Mean => (trace / df, df),
            Scaling.MeanAndVariance => (squareTrace / trace, trace * trace / squareTrace),
            _ => (Math.Sqrt(squareTrace / df), df),
        };
        double shift = scaling == Scaling.Shifted ? df - (trace / factor) : 0;
        return new ScaledTest((t / factor) + shift, newDf, factor, shift);
    }
}
