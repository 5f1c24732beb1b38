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

/// <summary>Why the saturated information cannot be used, as a clause.</summary>
internal sealed class SingularInformationException(string reason) : Exception(reason);

/// <summary>The information W̃ of the saturated model and what follows from it, in natural coordinates.</summary>
internal abstract class SaturatedInformation(Completion completion, Work work)
{
    public Completion Completion => completion;

    protected Work Work => work;

    /// <summary>
    /// The information at the EM estimates. Where moments are undetermined, its inverse is a generalised one, which is
    /// right for traces against Ṽ, since no score has a part along them.
    /// </summary>
    /// <exception cref="SingularInformationException">From here or from a solve, if it cannot be used.</exception>
    public static SaturatedInformation Of(SaturatedMoments saturated, bool expected, bool iterative, Work work) =>
        iterative
            ? new IterativeInformation(saturated, expected, work)
            : new DenseInformation(saturated, expected, work);

    /// <summary>W̃⁻¹ applied to each row. One that iterates leaves a residual of this relative size.</summary>
    public abstract Matrix Solve(Matrix rows, double tolerance);

    /// <summary>Why information at these moments would have too few digits, or null.</summary>
    public static string? Imprecision(NormalMoments at, IReadOnlyList<string> names) =>
        at.Factor?.LeastPivot > Conditioning.Hopeless
            ? null
            : $"{Elimination.Dependencies(at.Covariance, 2 * Conditioning.Hopeless).Named(names)} are so nearly "
                + "collinear that too few digits are left; centre variables before you form their powers or products, "
                + "or leave one out";

    /// <summary>Among the moments of Az: the top eigenvector of W_c W̃⁻¹, by the power method.</summary>
    public virtual WeakestMoment Weakest(Matrix? weights)
    {
        const int Rounds = 16;
        NormalMoments at = weights is null ? Completion.At : Completion.At.Map(Completion.At.Prediction(weights));
        NormalWeight complete = NormalWeight.Covariance(at);
        Matrix change = NormalWeight
            .Change(Root(weights))
            .Apply(Matrix.OfRow(new RandomStream(0).Normals(MomentLayout.Count(at.Variables))), work);
        double ratio = 1;
        // A far larger eigenvalue would have taken over from the random start by now.
        bool IsSafe(int rounds) =>
            rounds > 1
            && Math.Pow(Completion.Data.Count / WeakestMoment.FewRows / ratio, 2 * rounds - 1) > 1e4 * change.Columns;
        for (int round = 0; round < Rounds && !IsSafe(round); round++)
        {
            double[] natural = [.. Solve(change, 1e-5).Row(0)];
            double before = Vectors.Dot(natural, change.Row(0));
            change = complete.Apply(Matrix.OfRow(natural), work);
            ratio = Vectors.Dot(natural, change.Row(0)) / before;
            change.Scale(1 / Vectors.Norm(change.Row(0)));
        }

        return new WeakestMoment(1 / ratio, Completion.Data.Count / ratio, Concerned(change.Row(0)));
    }

    /// <summary>
    /// Ω, the covariance of √N times the moments of Az under normality, and a function that gives their robust
    /// covariance Γ = W̃⁻¹ṼW̃⁻¹.
    /// </summary>
    public (Matrix Normal, Func<Matrix> Robust) Covariance(Matrix weights)
    {
        Matrix rows = NormalWeight.CrossCovariance(Completion.At, weights);
        (Matrix solved, Matrix normal) = Quadratic(rows);
        rows.Release(work);
        return (normal, () => CasewiseScores.Information(Completion, solved, work));
    }

    /// <summary>That Γ as the rows of the clusters, where groups share them.</summary>
    public Matrix ClusterRoot(Matrix weights) =>
        CasewiseScores.Root(Completion, Solve(NormalWeight.CrossCovariance(Completion.At, weights), 0), work)!;

    /// <summary>
    /// A square R such that RR′ is the covariance of the variables' predictions from Az, or from z itself. It does not
    /// depend on the order of the variables.
    /// </summary>
    public Matrix Root(Matrix? weights)
    {
        (NormalMoments at, IReadOnlyList<string> names) = (completion.At, completion.Data.Sample.Names);
        weights ??= Matrix.Identity(at.Variables);
        weights = weights.Pick([
            .. Enumerable
                .Range(0, weights.Rows)
                .OrderBy(i => names[Math.Min(i, names.Count - 1)], StringComparer.Ordinal),
        ]);
        var root = new Matrix(at.Variables, at.Variables);
        Product.Set(
            root.LeftColumns(weights.Rows),
            Product.Of(at.Covariance, weights.T, work),
            at.Map(weights).Whitening.T,
            work
        );
        return root;
    }

    protected static Completion Complete(SaturatedMoments saturated) =>
        Imprecision(saturated.Moments, saturated.Data.Sample.Names) is string imprecision
            ? throw new SingularInformationException(imprecision)
            : saturated.Step.Complete(saturated.Moments);

    protected static SingularInformationException Singular(string variables) =>
        new(
            $"the information of the saturated model is singular in the moments of {variables}, which are nearly "
                + "collinear or too seldom observed together"
        );

    /// <summary>The variables that a change in the moments mostly concerns.</summary>
    protected string[] Concerned(ReadOnlySpan<double> change)
    {
        var moments = NormalMoments.FromVector(change, completion.At.Variables);
        double[] sizes =
        [
            .. moments.Mean.Select((mean, j) => double.Hypot(mean, Vectors.Norm(moments.Covariance.Row(j)))),
        ];
        double most = sizes.Max();
        return [.. completion.Data.Sample.Names.Where((_, j) => !(sizes[j] <= 0.4 * most))];
    }

    /// <summary>RW̃⁻¹ and RW̃⁻¹R′. It may use up R.</summary>
    protected abstract (Matrix Solved, Matrix Products) Quadratic(Matrix rows);
}
