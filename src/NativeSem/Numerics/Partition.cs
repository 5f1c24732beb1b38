namespace NativeSem.Numerics;

/// <summary>Which of some unknowns each group touches: its own, which no other does, and the shared ones.</summary>
internal sealed class Partition
{
    /// <param name="members">For each group, its unknowns in rising order.</param>
    /// <param name="count">The number of unknowns.</param>
    /// <param name="dense">Whether to treat all as shared.</param>
    public Partition(int[][] members, int count, bool dense = false)
    {
        int[] users = new int[count];
        foreach (int unknown in dense || members.Length == 1 ? [] : members.SelectMany(group => group))
        {
            users[unknown]++;
        }

        (Members, Count, Shared) = (
            members,
            count,
            [.. Enumerable.Range(0, count).Where(unknown => users[unknown] != 1)]
        );
        Own = Array.ConvertAll(members, group => Array.FindAll(group, unknown => users[unknown] == 1));
    }

    public int Count { get; }

    public int[][] Members { get; }

    public int[][] Own { get; }

    public int[] Shared { get; }

    public bool IsDense => Shared.Length == Count;

    /// <summary>The sum of the groups' rows by their own members, as rows by all unknowns.</summary>
    public Matrix Gathered(IEnumerable<Matrix> groups)
    {
        Matrix? sum = null;
        foreach ((Matrix rows, int[] members) in groups.Zip(Members))
        {
            (sum ??= new Matrix(Count, rows.Columns)).AddAt(members, Vectors.Places(rows.Columns), rows);
        }

        return sum!;
    }

    /// <summary>The place of each of a group's unknowns among its own ones followed by all shared ones.</summary>
    public int[] Places(int group) =>
        Array.ConvertAll(Members[group], unknown =>
            Array.BinarySearch(Own[group], unknown) is int own and >= 0
                ? own
                : Own[group].Length + Array.BinarySearch(Shared, unknown)
        );
}
