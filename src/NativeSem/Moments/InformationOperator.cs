using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The information about the moments in natural coordinates, applied without being formed.</summary>
internal sealed class InformationOperator(InformationParts parts)
{
    private readonly DirectionKernel[] kernels = [.. parts.Blocks.Select(blocks => new DirectionKernel(blocks))];
    private readonly Matrix slopes = Product.Of(parts.At.Precision, parts.Excess);

    /// <summary>At the saturated estimates, the complete-data information of all rows is W_c itself.</summary>
    public bool AtOptimum { get; init; }

    /// <summary>About its operations for one change.</summary>
    public static double Cost(InformationParts parts) =>
        parts.Blocks.Sum(DirectionKernel.Cost) + (8 * Math.Pow(parts.At.Variables, 3));

    /// <summary>Runs an action for each batch of rows that a kernel takes at once. It gets a matrix's batch.</summary>
    public void ByBatch(int rows, Action<Func<Matrix, Matrix>> batch, Work work)
    {
        int width = DirectionKernel.Width;
        work.For((rows + width - 1) / width, rows * Cost(parts), index =>
            batch(whole => whole.Block(index * width, 0, Math.Min(width, rows - (index * width)), whole.Columns))
        );
    }

    /// <summary>For one batch of changes, given as W_c β and as β.</summary>
    public void Times(Matrix natural, Matrix plain, Matrix result, Work work)
    {
        plain.CopyTo(result);
        if (!(AtOptimum && parts.Share == 1))
        {
            AddExcess(result.Scale(parts.Share), plain.TopRows(parts.Share > 0 ? plain.Rows : 0));
        }

        foreach ((PatternBlocks blocks, DirectionKernel kernel) in parts.Blocks.Zip(kernels))
        {
            Matrix target = blocks.ByObserved ? new Matrix(plain.Rows, plain.Columns) : result;
            kernel.Add(target, blocks.ByObserved ? plain : natural, blocks.ByObserved ? 1 : 2, work);
            if (blocks.ByObserved)
            {
                result.Add(NormalWeight.Change(parts.At.Covariance).Apply(target, target, work));
            }
        }
    }

    // With the excess D and the residual r: (dΣ K r, vech(X + X′)), where X = dΣ K D + dμ r′.
    private void AddExcess(Matrix result, Matrix plain)
    {
        double[] pull = parts.At.Precision.Times(parts.Residual);
        for (int row = 0; row < plain.Rows; row++)
        {
            var change = NormalMoments.FromVector(plain.Row(row), pull.Length);
            Matrix half = Product.Of(change.Covariance, slopes).AddOuter(1, change.Mean, parts.Residual);
            Vectors.Add(
                result.Row(row),
                1,
                new NormalMoments(change.Covariance.Times(pull), half.AddTranspose()).ToVector()
            );
        }
    }
}
