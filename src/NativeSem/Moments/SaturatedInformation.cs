using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The information W̃ of the saturated model and what follows from it, in natural coordinates.</summary>
internal sealed class SaturatedInformation
{
    /// <summary>About how many p* × p* matrices are alive at once while it is used.</summary>
    public const int Matrices = 6;

    private readonly Work work;
    private Matrix? firstOrder;

    private SaturatedInformation(Completion completion, Matrix information, Matrix inverse, Work work) =>
        (Completion, Information, Inverse, this.work) = (completion, information, inverse, work);

    public Completion Completion { get; }

    public Matrix Information { get; }

    public Matrix Inverse { get; }

    /// <summary>Ṽ.</summary>
    public Matrix FirstOrder => firstOrder ??= CasewiseScores.Information(Completion, null, work);

    /// <summary>
    /// The information at the EM estimates, or null with the reason. The covariance of a pair that is never observed
    /// together is held fixed, which is right for traces against Ṽ, since its score is zero.
    /// </summary>
    public static SaturatedInformation? Try(SaturatedMoments saturated, bool expected, Work work, out string reason)
    {
        Completion completion = saturated.Step.Complete(saturated.Moments);
        Matrix information = MomentInformation.Observed(completion, expected, work),
            covariance = saturated.Moments.Covariance;
        foreach ((int a, int b) in saturated.Data.Missingness.UnobservedPairs())
        {
            double[] direction = new double[information.Rows];
            MomentLayout.AddPair(direction, 1, covariance.Row(a), covariance.Row(b));
            information.AddOuter(1, direction, direction);
        }

        if (Cholesky.Try(information, 1e-12, work) is Cholesky factor)
        {
            reason = "";
            return new SaturatedInformation(completion, information, factor.InverseInPlace(work), work);
        }

        (int First, int Second)[] pairs = [.. MomentLayout.Pairs(covariance.Rows)];
        IEnumerable<string> variables = Elimination
            .Dependencies(information, 1e-11, work)
            .Take(1)
            .SelectMany(set => set)
            .SelectMany(moment => new[] { pairs[moment].First, pairs[moment].Second })
            .Where(j => j >= 0)
            .Distinct()
            .Order()
            .Select(j => saturated.Data.Sample.Names[j]);
        reason =
            $"the information of the saturated model is singular in the moments of {Wording.Names(variables)}, which "
            + "are nearly collinear or too seldom observed together";
        return null;
    }

    /// <summary>
    /// Ω, the covariance of √N times the moments of Az under normality, and a function that gives their robust
    /// covariance Γ = W̃⁻¹ṼW̃⁻¹.
    /// </summary>
    public (Matrix Normal, Func<Matrix> Robust) Covariance(Matrix weights)
    {
        Matrix rows = NormalWeight.CrossCovariance(Completion.At, weights),
            solved = Product.Of(rows, Inverse, work);
        return (Product.Symmetric(solved, rows.T, work), () => CasewiseScores.Information(Completion, solved, work));
    }

    /// <summary>tr(W_c W̃⁻¹) and tr(W_c Γ), a band of rows at a time.</summary>
    public (double Normal, double Robust) CompleteTraces()
    {
        const int Band = 384;
        NormalWeight complete = NormalWeight.Covariance(Completion.At);
        int size = Inverse.Rows;
        Matrix buffer = new(Math.Min(Band, size), size, work),
            scores = FirstOrder;
        double[] normal = new double[size],
            robust = new double[size];
        for (int first = 0; first < size; first += Band)
        {
            int rows = Math.Min(Band, size - first),
                rest = size - first;
            Matrix half = complete.Apply(Inverse.Block(first, 0, rows, size), work),
                whole = buffer.Block(0, 0, rows, rest);
            Product.SetUpper(whole, half, Inverse.Block(0, first, size, rest), work);
            work.For(rows, 40.0 * rows * size, i =>
            {
                int row = first + i;
                Span<double> upper = whole.Row(i)[i..];
                normal[row] = half[i, row];
                robust[row] = (2 * Vectors.Dot(upper, scores.Row(row)[row..])) - (upper[0] * scores[row, row]);
            });
            half.Release(work);
        }

        buffer.Release(work);
        return (normal.Sum(), robust.Sum());
    }
}
