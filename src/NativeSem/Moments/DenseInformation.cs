using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The saturated information as a p* × p* matrix.</summary>
internal sealed class DenseInformation : SaturatedInformation
{
    /// <summary>About how many p* × p* matrices are alive at once while it is used.</summary>
    public const int Matrices = 6;

    private Matrix? firstOrder;

    public DenseInformation(SaturatedMoments saturated, bool expected, Work work)
        : base(Complete(saturated), work)
    {
        Information = MomentInformation.Of(Completion.Information(expected), work);
        Matrix Filled() => saturated.Undetermined.Fill(Information.Copy(work), saturated.Moments, work);
        Inverse = Cholesky.TryInPlace(Filled(), 1e-13, work)?.InverseInPlace(work)
            ?? throw Singular(Dependent(Filled()));
    }

    public Matrix Information { get; }

    public Matrix Inverse { get; }

    /// <summary>Ṽ.</summary>
    public Matrix FirstOrder => firstOrder ??= CasewiseScores.Information(Completion, null, Work);

    public override Matrix Solve(Matrix rows, double tolerance) =>
        rows.Rows == 1 ? Matrix.OfRow(Inverse.Times(rows.Row(0))) : Product.Of(rows, Inverse, Work);

    /// <summary>tr(W_c W̃⁻¹) and tr(W_c Γ), a band of rows at a time, for a W_c in natural coordinates.</summary>
    public (double Normal, double Robust) CompleteTraces(NormalWeight complete)
    {
        const int Band = 384;
        int size = Inverse.Rows;
        Matrix buffer = new(Math.Min(Band, size), size, Work),
            scores = FirstOrder;
        double[] normal = new double[size],
            robust = new double[size];
        for (int first = 0; first < size; first += Band)
        {
            int rows = Math.Min(Band, size - first),
                rest = size - first;
            Matrix half = complete.Apply(Inverse.Block(first, 0, rows, size), Work),
                whole = buffer.Block(0, 0, rows, rest);
            Product.SetUpper(whole, half, Inverse.Block(0, first, size, rest), Work);
            Work.For(rows, 40.0 * rows * size, i =>
            {
                int row = first + i;
                Span<double> upper = whole.Row(i)[i..];
                normal[row] = half[i, row];
                robust[row] = (2 * Vectors.Dot(upper, scores.Row(row)[row..])) - (upper[0] * scores[row, row]);
            });
            half.Release(Work);
        }

        buffer.Release(Work);
        return (normal.Sum(), robust.Sum());
    }

    protected override (Matrix Solved, Matrix Products) Quadratic(Matrix rows)
    {
        Matrix solved = Solve(rows, 0);
        return (solved, Product.Symmetric(solved, rows.T, Work));
    }

    private string Dependent(Matrix information)
    {
        (int First, int Second)[] pairs = [.. MomentLayout.Pairs(Completion.At.Variables)];
        return Elimination
            .Dependencies(information, 1e-11, Work)
            .Take(1)
            .SelectMany(set => set)
            .Select(moment => new[] { pairs[moment].First, Math.Max(pairs[moment].First, pairs[moment].Second) })
            .Named(Completion.Data.Sample.Names);
    }
}
