using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// All thresholds by variable, then the correlations of the lower triangle by columns, as in lavaan. Gamma is the
/// covariance of √N times that vector.
/// </summary>
internal sealed record OrdinalMoments(double[] Vector, Matrix Gamma, IReadOnlyList<string> Warnings);

/// <summary>Thresholds, two-step polychoric correlations and their asymptotic covariance (Muthén, 1984).</summary>
internal static class Polychorics
{
    private const int BlockRows = 256;

    /// <summary>Each moment uses the rows that observe its items. <paramref name="where"/> names the sample.</summary>
    public static OrdinalMoments Estimate(Sample sample, IReadOnlyList<OrdinalScale> scales, string where, Work work)
    {
        int p = scales.Count,
            rows = sample.Count;
        var items = new OrdinalItem[p];
        work.For(p, 20.0 * rows * p, j => items[j] = new OrdinalItem(sample, j, scales[j], where));

        List<Term> terms = [];
        List<double> vector = [];
        foreach (OrdinalItem item in items)
        {
            vector.AddRange(item.Thresholds);
            terms.AddRange(item.Thresholds.Select((_, k) => new Term(item, null, item.Influence.Row(k).ToArray())));
        }

        (OrdinalItem First, OrdinalItem Second)[] couples =
        [
            .. items.SelectMany((first, j) => items.Skip(j + 1).Select(second => (first, second))),
        ];
        var pairs = new PairSummary[couples.Length];
        work.For(pairs.Length, pairs.Length * (5e4 + (10.0 * rows)), i =>
        {
            var pair = new PolychoricPair(couples[i].First, couples[i].Second, where);
            double[] influence = pair.Influence();
            pairs[i] = influence.All(double.IsFinite)
                ? new(
                    pair.Correlation,
                    pair.Observed,
                    pair.Adjusted,
                    new(couples[i].First, couples[i].Second, influence)
                )
                : throw new SemException(
                    $"The rows that observe both {pair.Names}{where} do not determine their correlation: the items are "
                        + "perfectly related, or too seldom observed together. Leave one of them out."
                );
        });
        vector.AddRange(pairs.Select(pair => pair.Correlation));
        terms.AddRange(pairs.Select(pair => pair.Term));
        return new([.. vector], Gamma(terms, rows, work), [.. Warnings(pairs, rows, where)]);
    }

    // N times the cross-product of the rows' influences.
    private static Matrix Gamma(List<Term> terms, int rows, Work work)
    {
        var gamma = new Matrix(terms.Count, terms.Count);
        var block = new Matrix(terms.Count, Math.Min(rows, BlockRows));
        for (int start = 0; start < rows; start += BlockRows)
        {
            work.Poll();
            Matrix influences = block.Block(0, 0, terms.Count, Math.Min(BlockRows, rows - start));
            for (int i = 0; i < terms.Count; i++)
            {
                terms[i].Read(start, influences.Row(i));
            }

            Product.AddUpper(gamma, rows, influences, influences.T, work);
        }

        return gamma.Mirror(work);
    }

    private static IEnumerable<string> Warnings(PairSummary[] pairs, int rows, string where)
    {
        const int FewRows = 10;
        if (Named(pair => Math.Abs(pair.Correlation) > 0.99) is string perfect)
        {
            yield return $"The polychoric correlation is at or near ±1{where} for {perfect}. Standard errors and tests "
                + "cannot be trusted: leave out one item of such a pair, or combine the two.";
        }

        if (Named(pair => pair.Adjusted) is string adjusted)
        {
            yield return $"The table has an empty cell{where} for {adjusted}, and no two rows disagree in their "
                + "order. Half a row was moved into the empty cells, as lavaan does for 2 × 2 tables, and the "
                + "correlation depends on that choice.";
        }

        if (Named(pair => pair.Observed < Math.Min(rows, FewRows)) is string sparse)
        {
            yield return $"Fewer than {FewRows} rows{where} observe both items of {sparse}, so the correlation is "
                + "poorly determined.";
        }

        string? Named(Func<PairSummary, bool> test) =>
            pairs.Any(test) ? Wording.List(pairs.Where(test).Select(pair => pair.Names), most: 6) : null;
    }

    private sealed record PairSummary(double Correlation, int Observed, bool Adjusted, Term Term)
    {
        public string Names => $"'{Term.First.Scale.Name}' with '{Term.Second!.Scale.Name}'";
    }

    // A moment's influence, as a table over the categories of one item or two.
    private sealed record Term(OrdinalItem First, OrdinalItem? Second, double[] Table)
    {
        public void Read(int start, Span<double> target)
        {
            ReadOnlySpan<byte> a = First.Categories.AsSpan(start, target.Length);
            ReadOnlySpan<byte> b = (Second ?? First).Categories.AsSpan(start, target.Length);
            int width = Second is null ? 0 : Second.Count + 1;
            double[] table = Table;
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = table[(a[row] * width) + b[row]];
            }
        }
    }
}
