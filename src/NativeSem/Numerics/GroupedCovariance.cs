namespace NativeSem.Numerics;

/// <summary>A symmetric matrix D + LR′ + RL′, in which D is block-diagonal and L and R are narrow.</summary>
/// <param name="blocks">Each block of D, with its rows in rising order.</param>
/// <param name="left">L.</param>
/// <param name="right">R.</param>
internal sealed class GroupedCovariance((int[] Rows, Matrix Cells)[] blocks, Matrix left, Matrix right)
{
    private int[]? blockOf;

    public bool IsFinite => double.IsFinite(blocks.Sum(block => block.Cells.Trace()) + left.Inner(right));

    public IReadOnlyList<(int[] Rows, Matrix Cells)> Blocks => blocks;

    public Matrix Left => left;

    public Matrix Right => right;

    public static GroupedCovariance Of(Matrix whole) =>
        new([([.. Enumerable.Range(0, whole.Rows)], whole)], new Matrix(whole.Rows, 0), new Matrix(whole.Rows, 0));

    public double[] Diagonal()
    {
        double[] diagonal = [.. Enumerable.Range(0, left.Rows).Select(i => 2 * Vectors.Dot(left.Row(i), right.Row(i)))];
        Array.ForEach(blocks, block => Vectors.AddAt(diagonal, block.Rows, block.Cells.Diagonal()));
        return diagonal;
    }

    /// <summary>The covariance of other numbers, of which each depends on the unknowns of one group.</summary>
    /// <param name="partition">The unknowns, whose groups' own ones are the blocks.</param>
    /// <param name="groups">For each group its numbers, and their derivatives in its members: a row for each.</param>
    public GroupedCovariance Map(Partition partition, (int[] Rows, Matrix Slopes)[] groups, Work? work)
    {
        Matrix Mapped(Matrix rows)
        {
            if (groups is [(_, Matrix only)] && only.Columns == rows.Rows)
            {
                return Product.OfSparse(only, rows, work);
            }
            var result = new Matrix(groups.Sum(group => group.Rows.Length), rows.Columns);
            foreach (((int[] numbers, Matrix slopes), int[] members) in groups.Zip(partition.Members))
            {
                result.AddAt(
                    numbers,
                    [.. Enumerable.Range(0, rows.Columns)],
                    Product.OfSparse(slopes, rows.Pick(members), work)
                );
            }

            return result;
        }

        if (blocks is [(int[] all, Matrix whole)] && all.Length == partition.Count)
        {
            return Of(Mapped(Mapped(whole).Transpose()).Mirror());
        }

        blockOf ??= Owners();
        (int[], Matrix) Own(int group)
        {
            Matrix slopes = groups[group]
                .Slopes.Transpose()
                .Pick([
                    .. partition.Own[group].Select(unknown => Array.BinarySearch(partition.Members[group], unknown)),
                ]);
            return (groups[group].Rows, Product.Sandwich(slopes.T, blocks[blockOf[partition.Own[group][0]]].Cells));
        }

        return new(
            [.. Enumerable.Range(0, groups.Length).Where(group => partition.Own[group].Length > 0).Select(Own)],
            Mapped(left),
            Mapped(right)
        );
    }

    /// <summary>Multiplies by a number, in place.</summary>
    public GroupedCovariance Scale(double factor)
    {
        Array.ForEach(blocks, block => block.Cells.Scale(factor));
        right.Scale(factor);
        return this;
    }

    /// <summary>The given rows, in rising order, and the same columns. It must not be changed.</summary>
    public Matrix Select(int[] rows)
    {
        if (blocks is [(int[] all, Matrix whole)] && all.Length == rows.Length && left.Columns == 0)
        {
            return whole;
        }

        blockOf ??= Owners();
        Matrix part = Product.Of(left.Pick(rows), right.Pick(rows).T).AddTranspose();
        foreach (
            IGrouping<int, int> places in Enumerable
                .Range(0, rows.Length)
                .GroupBy(i => blockOf[rows[i]])
                .Where(same => same.Key >= 0)
        )
        {
            (int[] own, Matrix cells) = blocks[places.Key];
            part.AddAt(
                [.. places],
                [.. places],
                cells.Select([.. places.Select(i => Array.BinarySearch(own, rows[i]))])
            );
        }

        return part;
    }

    public Matrix Dense() => Select([.. Enumerable.Range(0, left.Rows)]);

    /// <summary>x′Ax.</summary>
    public double Quadratic(double[] x) =>
        (2 * Vectors.Dot(left.Combine(x), right.Combine(x)))
        + blocks.Sum(block =>
            Vectors.Pick(x, block.Rows) is double[] part ? Vectors.Dot(part, block.Cells.Times(part)) : 0
        );

    private int[] Owners()
    {
        int[] owners = [.. Enumerable.Repeat(-1, left.Rows)];
        foreach ((int block, (int[] rows, _)) in blocks.Index())
        {
            Array.ForEach(rows, row => owners[row] = block);
        }

        return owners;
    }
}
