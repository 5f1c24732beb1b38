using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The combination of moments about which the data say least.</summary>
/// <param name="Share">Its information, as a share of that of complete data: 1 − FMI.</param>
/// <param name="Rows">The number of complete rows that would say as much.</param>
/// <param name="Variables">The variables that it mostly concerns.</param>
internal sealed record WeakestMoment(double Share, double Rows, string[] Variables)
{
    /// <summary>With less than this, the noise in one moment alone can decide the corrected indices.</summary>
    public const double FewRows = 3;

    public string? Warning(string where) =>
        Rows < FewRows && Share < 0.5
            ? $"The data barely determine the saturated moments of {Wording.Names(Variables)}{where}: about one "
                + $"combination of them they say as much as {Wording.Number(Rows, "G2")} complete rows would. Do not "
                + "trust the corrected indices, or estimates and tests from two stages."
            : null;
}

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
    /// The information at the EM estimates, or null with the reason. Where moments are undetermined, the inverse is a
    /// generalised one, which is right for traces against Ṽ, since no score has a part along them.
    /// </summary>
    public static SaturatedInformation? Try(SaturatedMoments saturated, bool expected, Work work, out string reason)
    {
        Matrix covariance = saturated.Moments.Covariance;
        if (Imprecision(saturated.Moments, saturated.Data.Sample.Names) is string imprecision)
        {
            reason = imprecision;
            return null;
        }

        Completion completion = saturated.Step.Complete(saturated.Moments);
        Matrix information = MomentInformation.Observed(completion, expected, work);
        Matrix Filled() => saturated.Undetermined.Fill(information.Copy(work), saturated.Moments, work);
        if (Cholesky.TryInPlace(Filled(), 1e-13, work) is Cholesky factor)
        {
            reason = "";
            return new SaturatedInformation(completion, information, factor.InverseInPlace(work), work);
        }

        (int First, int Second)[] pairs = [.. MomentLayout.Pairs(covariance.Rows)];
        string variables = Elimination
            .Dependencies(Filled(), 1e-11, work)
            .Take(1)
            .SelectMany(set => set)
            .Select(moment => new[] { pairs[moment].First, Math.Max(pairs[moment].First, pairs[moment].Second) })
            .Named(saturated.Data.Sample.Names);
        reason =
            $"the information of the saturated model is singular in the moments of {variables}, which "
            + "are nearly collinear or too seldom observed together";
        return null;
    }

    /// <summary>Why information at these moments would have too few digits, or null.</summary>
    public static string? Imprecision(NormalMoments at, IReadOnlyList<string> names) =>
        at.Factor?.LeastPivot > Conditioning.Hopeless
            ? null
            : $"{Elimination.Dependencies(at.Covariance, 2 * Conditioning.Hopeless).Named(names)} are so nearly "
                + "collinear that too few digits are left; centre variables before you form their powers or products, "
                + "or leave one out";

    /// <summary>Among the moments of Az: the top eigenvector of W_c W̃⁻¹, by the power method.</summary>
    public WeakestMoment Weakest(Matrix? weights)
    {
        const int Rounds = 8;
        NormalMoments at = weights is null ? Completion.At : Completion.At.Map(Completion.At.Prediction(weights));
        NormalWeight complete = NormalWeight.Covariance(at);
        Matrix change = Matrix.OfRow(new RandomStream(0).Normals(Inverse.Rows));
        double ratio = 1;
        // A far larger eigenvalue would have taken over from the random start by now.
        bool IsSafe(int rounds) =>
            rounds > 1
            && Math.Pow(Completion.Data.Count / WeakestMoment.FewRows / ratio, 2 * rounds - 1) > 1e4 * Inverse.Rows;
        for (int round = 0; round < Rounds && !IsSafe(round); round++)
        {
            double[] natural = Inverse.Times(change.Row(0));
            double before = Vectors.Dot(natural, change.Row(0));
            change = complete.Apply(Matrix.OfRow(natural), work);
            ratio = Vectors.Dot(natural, change.Row(0)) / before;
            change.Scale(1 / Vectors.Norm(change.Row(0)));
        }

        NormalMoments weakest = NormalMoments.FromVector(change.Row(0), at.Variables);
        double[] sizes =
        [
            .. weakest.Mean.Select((mean, j) => double.Hypot(mean, Vectors.Norm(weakest.Covariance.Row(j)))),
        ];
        double most = sizes.Max();
        return new WeakestMoment(
            1 / ratio,
            Completion.Data.Count / ratio,
            [.. Completion.Data.Sample.Names.Where((_, j) => sizes[j] > 0.4 * most)]
        );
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

    /// <summary>tr(W_c W̃⁻¹) and tr(W_c Γ), a band of rows at a time, for a W_c in natural coordinates.</summary>
    public (double Normal, double Robust) CompleteTraces(NormalWeight complete)
    {
        const int Band = 384;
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
