using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>What a regression leaves of a variable: the weights of all variables and then of a constant.</summary>
internal readonly record struct Remainder(int Variable, double[] Weights, double Variance);

/// <summary>Variables that the same rows observe, with the others that all of those rows observe too.</summary>
internal sealed record ObservedAlike(int[] Members, int[] Companions)
{
    /// <summary>Every variable that some row observes is a member of one set.</summary>
    public static IEnumerable<ObservedAlike> Sets(MissingPatterns patterns)
    {
        Matrix together = patterns.Together;
        int[] order = [.. Enumerable.Range(0, patterns.Variables).OrderByDescending(j => together[j, j])];
        foreach (int first in order.Where(j => together[j, j] > 0))
        {
            double rows = together[first, first];
            int[] seen = Array.FindAll(order, j => together[first, j] == rows),
                members = Array.FindAll(seen, j => together[j, j] == rows);
            if (members[0] == first)
            {
                yield return new ObservedAlike(members, seen[..^members.Length]);
            }
        }
    }

    /// <summary>Whether a few of the rows already show that no combination of the companions is constant.</summary>
    public bool CompanionsVary(PatternRows data) =>
        Companions.Length == 0
        || (
            Products(data, [data.Variables, .. Companions], (2 * Companions.Length) + 10) is Matrix products
            && products.Diagonal().Min() > 1e-6
            && Cholesky.TryInPlace(products, 1e-6) is not null
        );

    /// <summary>
    /// Regresses each companion, and then each member, on those before it, among the rows that observe the members.
    /// One whose remainder has no more than the given variance predicts none after it.
    /// </summary>
    public IEnumerable<Remainder> Remainders(PatternRows data, double negligible)
    {
        int[] columns = [data.Variables, .. Companions, .. Members];
        Matrix products = Products(data, columns, int.MaxValue).Mirror(),
            weights = Matrix.Of(columns.Length, data.Variables + 1, (i, j) => columns[i] == j ? 1 : 0);
        products.Scale(1 / products[0, 0]);
        for (int k = 0; k < columns.Length; k++)
        {
            for (int i = k + 1; i < columns.Length && products[k, k] > negligible; i++)
            {
                double slope = products[k, i] / products[k, k];
                Vectors.Add(products.Row(i)[i..], -slope, products.Row(k)[i..]);
                Vectors.Add(weights.Row(i), -slope, weights.Row(k));
            }

            if (k > 0)
            {
                yield return new Remainder(columns[k], [.. weights.Row(k)], products[k, k]);
            }
        }
    }

    // The upper triangle of the cross-products, over whole patterns until they make that many rows.
    private Matrix Products(PatternRows data, int[] columns, int enough)
    {
        List<int> rows = [];
        for (int pattern = 0; pattern < data.Patterns.Length && rows.Count < enough; pattern++)
        {
            if (!data.Patterns[pattern].Missing.Contains(Members[0]))
            {
                int first = data.FirstRow[pattern];
                rows.AddRange(Enumerable.Range(first, data.FirstRow[pattern + 1] - first));
            }
        }

        var sum = new Matrix(columns.Length, columns.Length);
        foreach (int[] chunk in rows.Chunk(1024))
        {
            Matrix values = Matrix.Of(chunk.Length, columns.Length, (i, j) => data.Rows[chunk[i], columns[j]]);
            Product.AddUpper(sum, 1, values.T, values);
        }

        return sum;
    }
}
