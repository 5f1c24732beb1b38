using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>What a likelihood knows of the data: their E-step at given moments.</summary>
internal interface IEvidence
{
    /// <summary>The E-step at moments whose covariance is positive definite.</summary>
    Expectation Expect(NormalMoments at);
}

/// <summary>Evidence from a sample, which also has an information.</summary>
internal interface ISampleEvidence : IEvidence
{
    /// <summary>The observed or the expected one, at moments whose covariance is positive definite.</summary>
    InformationParts Information(NormalMoments at, bool expected);
}

/// <summary>
/// An E-step: minus the mean log-likelihood without its constant, the mean completed residual r, and the mean
/// expected cross-product Q of the residuals. The likelihood's gradient is Kr for μ and ½K(Q − Σ)K for Σ.
/// </summary>
internal sealed record Expectation(double Value, double[] Residual, Matrix Scatter)
{
    /// <summary>That of the value, at the moments where the step was taken: −Kr and ½(K − KQK).</summary>
    public (double[] Mean, Matrix Covariance) Gradient(NormalMoments at)
    {
        double[] mean = at.Precision.Times(Residual);
        Vectors.Scale(mean, -1);
        return (mean, Product.Sandwich(at.Precision, at.Covariance.Copy().Add(Scatter, -1), at.Work).Scale(0.5));
    }
}

/// <summary>A mean and a covariance. As evidence, they stand for complete data with these moments.</summary>
/// <remarks>With a call's work, its threads share the products of many variables.</remarks>
internal sealed class NormalMoments(double[] mean, Matrix covariance, Work? work = null) : ISampleEvidence
{
    private bool factored;
    private Cholesky? factor;
    private Matrix? precision;

    public double[] Mean => mean;

    public Matrix Covariance => covariance;

    public int Variables => mean.Length;

    public Work? Work => work;

    /// <summary>The Cholesky factor of the covariance, or null if that is not positive definite.</summary>
    public Cholesky? Factor
    {
        get
        {
            if (!Volatile.Read(ref factored))
            {
                factor = Cholesky.Try(covariance, work: work);
                Volatile.Write(ref factored, true);
            }

            return factor;
        }
    }

    /// <summary>K = Σ⁻¹.</summary>
    public Matrix Precision => precision ??= Factor!.Inverse(work);

    /// <summary>The matrix that turns the variables into uncorrelated ones of variance 1.</summary>
    public Matrix Whitening => Factor!.Whitening();

    public static NormalMoments FromVector(ReadOnlySpan<double> moments, int p, Work? work = null) =>
        new(moments[..p].ToArray(), MomentLayout.Unpack(moments, new Matrix(p, p)), work);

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

    public InformationParts Information(NormalMoments at, bool expected) =>
        InformationParts.OfComplete(at, (expected ? at : this).Expect(at));

    /// <summary>The complete-data ML discrepancy F of a model, with these moments as the data.</summary>
    public double Discrepancy(NormalMoments model) =>
        Math.Max(0, (2 * Expect(model).Value) - Factor!.LogDeterminant - Variables);
}
