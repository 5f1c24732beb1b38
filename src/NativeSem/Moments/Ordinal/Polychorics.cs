using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>The moments of <see cref="OrdinalLayout"/>, and the covariance of √N times that vector.</summary>
internal sealed record OrdinalMoments(double[] Vector, Matrix Gamma, IReadOnlyList<string> Warnings)
{
    /// <summary>See <see cref="MomentBlock.Root"/>.</summary>
    public Matrix? Root { get; init; }
}

/// <summary>
/// Thresholds and slopes, two-step polychoric and polyserial correlations, and their asymptotic covariance (Muthén,
/// 1984). Each moment uses the rows that observe its variables.
/// </summary>
internal static class Polychorics
{
    private const int BlockRows = 256;

    /// <param name="sample">In units that leave ordinal variables as they are, and covariates at their origin.</param>
    /// <param name="layout">The moments.</param>
    /// <param name="scales">The categories of its ordinal variables.</param>
    /// <param name="where">The sample, for messages.</param>
    /// <param name="work">The call.</param>
    /// <param name="observed">See <see cref="Margin.UsesHessian"/>.</param>
    public static OrdinalMoments Estimate(
        Sample sample,
        OrdinalLayout layout,
        IReadOnlyList<OrdinalScale> scales,
        string where,
        Work work,
        bool observed = false
    )
    {
        (int p, int rows) = (sample.Columns.Count, sample.Count);
        OrdinalItem?[] items = work.Map(p, 20.0 * rows * p, j =>
            layout.IsOrdinal(j) ? new OrdinalItem(sample, j, scales[Array.IndexOf(layout.Ordinal, j)], where) : null
        );
        double[] Standard(int j)
        {
            double[] values = new double[rows];
            sample.Read(j, 0, values);
            return Array.ConvertAll(values, value => (value - sample.Units.Centre[j]) / sample.Units.Scale[j]);
        }

        double[][] covariates = [.. layout.Covariates.Select(Standard)];
        double[] centre = [.. covariates.Select(values => values.Average())];
        Matrix x = Matrix.Of(covariates.Length, rows, (k, row) => covariates[k][row] - centre[k]);

        // Items alone need only their tables.
        Margin?[] margins = work.Map(p, layout.Ordinal.Length == p ? 0 : 5e3 * rows * p, j =>
            layout.Ordinal.Length < p && layout.Responses.Contains(j)
                ? new Margin(sample.Names[j], Standard(j), items[j], x, sample.Design?.Weights, where, observed)
                : null
        );
        Term Estimated(MomentKey key) =>
            key.Kind switch
            {
                MomentKind.Threshold when x.Rows == 0 => new(
                    items[key.I]!.Thresholds[key.J],
                    items[key.I]!.Influence.Row(key.J).ToArray(),
                    items[key.I]
                ),
                MomentKind.Threshold => Location(margins[key.I]!, key.J, centre),
                MomentKind.Mean => Location(margins[key.I]!, 0, centre),
                MomentKind.Slope => Parameter(
                    margins[key.I]!,
                    Math.Max(layout.Thresholds[key.I], 1) + Array.IndexOf(layout.Covariates, key.J)
                ),
                MomentKind.Variance => Parameter(margins[key.I]!, x.Rows + 1),
                _ => Checked(
                    x.Rows == 0 && items[key.I] is OrdinalItem first && items[key.J] is OrdinalItem second
                        ? OfTable(first, second, where)
                        : OfRows(margins[key.I]!, margins[key.J]!, where, work),
                    sample.Names[key.I],
                    sample.Names[key.J],
                    where
                ),
            };

        Term[] terms = work.Map(
            layout.Keys.Length,
            layout.Keys.Length * (5e4 + ((layout.Ordinal.Length == p ? 10.0 : 1e3) * rows)),
            at => Estimated(layout.Keys[at])
        );
        Matrix Scores(int start, int count)
        {
            var influences = new Matrix(terms.Length, count);
            for (int i = 0; i < terms.Length; i++)
            {
                terms[i].Read(start, influences.Row(i));
            }

            return influences.Transpose().Scale(rows);
        }

        return new(
            [.. terms.Select(term => term.Value)],
            sample.Design?.Variance(rows, terms.Length, Scores, work) ?? Gamma(terms, rows, work),
            [.. Warnings([.. terms.Select(term => term.Pair).OfType<PairSummary>()], rows, where)]
        )
        {
            Root = sample.Design is { IsCrossed: true } design ? design.Root(rows, terms.Length, Scores, work) : null,
        };
    }

    private static Term Parameter(Margin margin, int index) =>
        new(margin.Parameters[index], margin.Influence.Row(index).ToArray());

    // A threshold or a mean where the covariates are 0 rather than at their centre.
    private static Term Location(Margin margin, int index, double[] centre)
    {
        double[] weights = new double[margin.Parameters.Length];
        Vectors.Set(
            weights.AsSpan(margin.IsOrdinal ? weights.Length - centre.Length : 1, centre.Length),
            margin.IsOrdinal ? 1 : -1,
            centre
        );
        weights[index] = 1;
        return new(Vectors.Dot(weights, margin.Parameters), margin.Influence.Combine(weights));
    }

    private static Term OfTable(OrdinalItem first, OrdinalItem second, string where)
    {
        var pair = new PolychoricPair(first, second, where);
        return new(pair.Correlation, pair.Influence(), first, second)
        {
            Pair = new(pair.Correlation, pair.Observed, pair.Adjusted),
        };
    }

    // The covariance ρσ₁σ₂.
    private static Term OfRows(Margin first, Margin second, string where, Work work)
    {
        var pair = new MarginPair(first, second, where, work);
        (double scale, double[] influence) = (Math.Sqrt(first.Variance * second.Variance), pair.Influence());
        Vectors.Scale(influence, scale);
        foreach (Margin margin in new[] { first, second }.Where(margin => !margin.IsOrdinal))
        {
            Vectors.Add(
                influence,
                pair.Correlation * scale / (2 * margin.Variance),
                margin.Influence.Row(margin.Influence.Rows - 1)
            );
        }

        return new(pair.Correlation * scale, influence) { Pair = new(pair.Correlation, pair.Observed, false) };
    }

    private static Term Checked(Term term, string first, string second, string where) =>
        double.IsFinite(Vectors.Dot(term.Influences, term.Influences))
            ? term with
            {
                Pair = term.Pair! with { Names = $"'{first}' with '{second}'" },
            }
            : throw new SemException(
                $"The rows that observe both '{first}' and '{second}'{where} do not determine their correlation: the "
                    + "items are perfectly related, or too seldom observed together. Leave one of them out."
            );

    // N times the cross-product of the rows' influences.
    private static Matrix Gamma(Term[] terms, int rows, Work work)
    {
        var gamma = new Matrix(terms.Length, terms.Length);
        var block = new Matrix(terms.Length, Math.Min(rows, BlockRows));
        for (int start = 0; start < rows; start += BlockRows)
        {
            work.Poll();
            Matrix influences = block.Block(0, 0, terms.Length, Math.Min(BlockRows, rows - start));
            for (int i = 0; i < terms.Length; i++)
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

    private sealed record PairSummary(double Correlation, int Observed, bool Adjusted, string Names = "");

    // A moment with each row's influence, or with a table of them over the categories of one item or two.
    private sealed record Term(double Value, double[] Influences, OrdinalItem? First = null, OrdinalItem? Second = null)
    {
        public PairSummary? Pair { get; init; }

        public void Read(int start, Span<double> target)
        {
            if (First is null)
            {
                Influences.AsSpan(start, target.Length).CopyTo(target);
                return;
            }
            ReadOnlySpan<byte> a = First.Categories.AsSpan(start, target.Length);
            ReadOnlySpan<byte> b = (Second ?? First).Categories.AsSpan(start, target.Length);
            int width = Second is null ? 0 : Second.Count + 1;
            double[] table = Influences;
            for (int row = 0; row < target.Length; row++)
            {
                target[row] = table[(a[row] * width) + b[row]];
            }
        }
    }
}
