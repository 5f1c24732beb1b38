using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>What a likelihood knows of the data: their E-step at given moments.</summary>
internal interface IEvidence
{
    /// <summary>The E-step at moments whose covariance is positive definite.</summary>
    Expectation Expect(NormalMoments at);
}

/// <summary>
/// An E-step: minus the mean log-likelihood without its constant, the mean completed residual r, and the mean
/// expected cross-product Q of the residuals. The likelihood's gradient is Kr for μ and ½K(Q − Σ)K for Σ.
/// </summary>
internal sealed record Expectation(double Value, double[] Residual, Matrix Scatter);

/// <summary>A mean and a covariance. As evidence, they stand for complete data with these moments.</summary>
internal sealed class NormalMoments(double[] mean, Matrix covariance) : IEvidence
{
    private bool factored;
    private Cholesky? factor;
    private Matrix? precision;

    public double[] Mean => mean;

    public Matrix Covariance => covariance;

    public int Variables => mean.Length;

    /// <summary>The Cholesky factor of the covariance, or null if that is not positive definite.</summary>
    public Cholesky? Factor
    {
        get
        {
            if (!Volatile.Read(ref factored))
            {
                factor = Cholesky.Try(covariance);
                Volatile.Write(ref factored, true);
            }

            return factor;
        }
    }

    /// <summary>K = Σ⁻¹.</summary>
    public Matrix Precision => precision ??= Factor!.Inverse();

    /// <summary>The matrix that turns the variables into uncorrelated ones of variance 1.</summary>
    public Matrix Whitening => Factor!.Whiten(Matrix.Identity(Variables));

    public static NormalMoments FromVector(ReadOnlySpan<double> moments, int p) =>
        new(moments[..p].ToArray(), MomentLayout.Unpack(moments, new Matrix(p, p)));

    public double[] ToVector()
    {
        double[] moments = new double[MomentLayout.Count(Variables)];
        mean.CopyTo(moments, 0);
        MomentLayout.Pack(covariance, moments);
        return moments;
    }

    public NormalMoments Select(IReadOnlyList<int> variables) =>
        new([.. variables.Select(i => mean[i])], covariance.Select(variables));

    /// <summary>The moments of Az.</summary>
    public NormalMoments Map(Matrix weights) => new(weights.Times(mean), Product.Sandwich(weights, covariance));

    /// <summary>Moments that are in these units, without their shear.</summary>
    public NormalMoments Plain(Units units) => units.Unshear is null ? this : Map(units.Unshear);

    /// <summary>Plain moments with the shear of these units.</summary>
    public NormalMoments Sheared(Units units) => units.Shear is null ? this : Map(units.Shear);

    /// <summary>P, such that Pz is the linear prediction of z from Az.</summary>
    public Matrix Prediction(Matrix weights) =>
        Product.Of(Product.Of(Product.Of(covariance, weights.T), Map(weights).Precision), weights);

    public Expectation Expect(NormalMoments at)
    {
        double[] residual = Vectors.Difference(mean, at.Mean);
        Matrix scatter = covariance.Copy().AddOuter(1, residual, residual);
        return new Expectation((at.Factor!.LogDeterminant + at.Precision.Inner(scatter)) / 2, residual, scatter);
    }

    /// <summary>The complete-data ML discrepancy F of a model, with these moments as the data.</summary>
    public double Discrepancy(NormalMoments model) =>
        Math.Max(0, (2 * Expect(model).Value) - Factor!.LogDeterminant - Variables);
}
