namespace NativeSem.Numerics;

/// <summary>
/// A symmetric matrix that is block-diagonal in the groups' own unknowns, with a border for the shared ones. Its memory
/// and all work on it are linear in the number of groups.
/// </summary>
internal sealed class Bordered(Partition partition, Matrix shared, Matrix[] own)
{
    public Bordered(Partition partition)
        : this(partition, new Matrix(partition.Shared.Length, partition.Shared.Length), Empty(partition)) { }

    public Partition Partition => partition;

    public Matrix Shared => shared;

    /// <summary>The groups that have unknowns of their own.</summary>
    public IEnumerable<int> Owners => Enumerable.Range(0, own.Length).Where(group => own[group].Rows > 0);

    /// <summary>The sum of the groups' matrices over their own members, which it may use up.</summary>
    public static Bordered Sum(Partition partition, IEnumerable<Matrix> groups)
    {
        if (partition.Members is [int[] all] && all.Length == partition.Count)
        {
            return new Bordered(partition, groups.Single(), [new Matrix(0, 0)]);
        }

        var sum = new Bordered(partition);
        foreach ((int group, Matrix part) in groups.Index())
        {
            sum.Add(group, part);
        }

        return sum;
    }

    /// <summary>A plain matrix, in which all unknowns are shared.</summary>
    public static Bordered Of(Matrix dense) => Sum(new Partition([Vectors.Places(dense.Rows)], dense.Rows), [dense]);

    /// <summary>If asked, the same with all unknowns shared, to go with a matrix that has no zero blocks.</summary>
    public Bordered Whole(bool asked) => asked ? Of(Dense()) : this;

    public Matrix Block(int group) => own[group].Corner(own[group].Rows);

    public Matrix Border(int group) => own[group].Block(0, own[group].Rows, own[group].Rows, shared.Rows);

    public double[] Diagonal()
    {
        double[] diagonal = new double[partition.Count];
        ForDiagonal((unknown, cell) => diagonal[unknown] = cell);
        return diagonal;
    }

    /// <summary>Replaces each diagonal cell by a function of its unknown and its value, in place.</summary>
    public Bordered ForDiagonal(Func<int, double, double> change)
    {
        foreach ((int[] unknowns, Matrix block) in partition.Own.Zip(own).Append((partition.Shared, shared)))
        {
            for (int i = 0; i < unknowns.Length; i++)
            {
                block[i, i] = change(unknowns[i], block[i, i]);
            }
        }

        return this;
    }

    public double Trace() => Diagonal().Sum();

    /// <summary>tr(AB).</summary>
    public double Inner(Bordered other) =>
        shared.Inner(other.Shared)
        + Owners.Sum(group => Block(group).Inner(other.Block(group)) + (2 * Border(group).Inner(other.Border(group))));

    public double[] Times(double[] vector)
    {
        double[] result = new double[vector.Length],
            common = Vectors.Pick(vector, partition.Shared),
            sum = shared.Times(common);
        foreach (int group in Owners)
        {
            double[] mine = Vectors.Pick(vector, partition.Own[group]);
            Vectors.AddAt(result, partition.Own[group], own[group].Times([.. mine, .. common]));
            Vectors.Add(sum, 1, Border(group).Combine(mine));
        }

        Vectors.AddAt(result, partition.Shared, sum);
        return result;
    }

    public Bordered Copy() => new(partition, shared.Copy(), Array.ConvertAll(own, block => block.Copy()));

    /// <summary>As a plain matrix, which must not be changed.</summary>
    public Matrix Dense()
    {
        if (partition.IsDense)
        {
            return shared;
        }

        var dense = new Matrix(partition.Count, partition.Count);
        dense.AddAt(partition.Shared, partition.Shared, shared);
        foreach (int group in Owners)
        {
            dense.AddAt(partition.Own[group], [.. partition.Own[group], .. partition.Shared], own[group]);
            dense.AddAt(partition.Shared, partition.Own[group], Border(group).Transpose());
        }

        return dense;
    }

    private static Matrix[] Empty(Partition partition) =>
        Array.ConvertAll(partition.Own, mine => new Matrix(
            mine.Length,
            mine.Length == 0 ? 0 : mine.Length + partition.Shared.Length
        ));

    private void Add(int group, Matrix part)
    {
        (int[] places, int mine) = (partition.Places(group), own[group].Rows);
        for (int i = 0; i < places.Length; i++)
        {
            int first = places[i] < mine ? 0 : mine;
            Span<double> source = part.Row(i);
            Span<double> target = places[i] < mine ? own[group].Row(places[i]) : shared.Row(places[i] - mine);
            for (int j = 0; j < places.Length; j++)
            {
                if (places[j] >= first)
                {
                    target[places[j] - first] += source[j];
                }
            }
        }
    }
}
