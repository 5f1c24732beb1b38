using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>Alpha, omega and the average variance extracted, for the unweighted sum of each factor's items.</summary>
/// <param name="fit">The fit.</param>
/// <param name="reverse">Whether items that load negatively are reversed before they are summed.</param>
internal sealed class Reliability(StoredFit fit, bool reverse)
{
    private readonly ParameterTable table = fit.Table;
    private readonly ModelState state = fit.State();
    private readonly List<string> warnings = [];

    private sealed record Scale(
        string Factor,
        int Group,
        int[] Items,
        double[] Loadings,
        double[] Signs,
        double Variance
    );

    public TableSet Run()
    {
        fit.RequireIdentified("reliability");
        Scale[] scales =
        [
            .. Enumerable
                .Range(0, table.GroupCount)
                .SelectMany(group => table.Latent.Select(factor => ScaleOf(factor, group)))
                .Where(scale => scale.Items.Length > 1),
        ];
        if (scales.Length == 0)
        {
            throw new SemException("Reliability needs a factor with at least two items.");
        }

        if (fit.Status("admissible") == 0)
        {
            warnings.Add("The estimates are inadmissible, so omega and AVE cannot be trusted.");
        }

        Table frame = new Frame<Scale>("reliability", scales)
            .Text("factor", scale => scale.Factor)
            .Block(table, scale => scale.Group + 1)
            .Number("alpha", scale => Alpha(scale, scores: true))
            .Number("omega", scale => IsDetermined(scale) ? Omega(scale) : double.NaN)
            .Number("ave", scale => IsDetermined(scale) ? Extracted(scale) : double.NaN)
            .Number("alpha.ordinal", scale => Alpha(scale, scores: false), state.Structure.IsOrdinal);
        return [frame, Table.OfTexts("warnings", warnings.Distinct())];
    }

    private int Node(string name) => state.Structure.Nodes[name];

    private IEnumerable<(string Factor, string Indicator, double Value)> Loadings(int group) =>
        table
            .Parameters.Zip(fit.Parameters.Values)
            .Where(row => row.First.Op == Operator.Loading && row.First.Group == group && row.Second != 0)
            .Select(row => (row.First.Lhs, row.First.Rhs, row.Second));

    // A factor of factors has their items, with the products of the loadings on the way.
    private Scale ScaleOf(string factor, int group)
    {
        var below = Loadings(group).ToLookup(row => row.Factor, row => (row.Indicator, row.Value));
        double[] loadings = new double[table.Observed.Count];
        (string Indicator, double Value)[] level = [(factor, 1)];
        for (int depth = 0; depth < table.Latent.Count && level.Length > 0; depth++)
        {
            level =
            [
                .. level
                    .SelectMany(above =>
                        below[above.Indicator].Select(next => (next.Indicator, Value: above.Value * next.Value))
                    )
                    .GroupBy(next => next.Indicator, (name, same) => (name, same.Sum(next => next.Value))),
            ];
            Array.ForEach(Array.FindAll(level, one => Node(one.Indicator) < loadings.Length), one =>
                loadings[Node(one.Indicator)] += one.Value
            );
        }

        int[] items = Array.FindAll(Vectors.Places(loadings.Length), j => loadings[j] != 0);
        int usual = items.Sum(j => Math.Sign(loadings[j])) is int most and not 0
            ? Math.Sign(most)
            : items.Select(j => Math.Sign(loadings[j])).FirstOrDefault();
        string[] against = [.. items.Where(j => Math.Sign(loadings[j]) != usual).Select(j => table.Observed[j])];
        if (against.Length > 0 && !reverse)
        {
            warnings.Add(
                $"On '{factor}', {Wording.Names(against)} {(against.Length == 1 ? "loads" : "load")} against the "
                    + "other items. Alpha and omega are those of the sum as it is scored; to reverse such items "
                    + "first, use reverse = TRUE."
            );
        }

        return new(
            factor,
            group,
            items,
            Vectors.Pick(loadings, items),
            [.. items.Select(j => reverse ? Math.Sign(loadings[j]) : 1.0)],
            state.Groups[group].NodeCovariance[Node(factor), Node(factor)]
        );
    }

    private bool IsDetermined(Scale scale)
    {
        string[] names = [scale.Factor, .. scale.Items.Select(j => table.Observed[j])];
        bool isOpen =
            fit.Parameters.Undetermined.Select(row => table.Parameters[row])
                .Any(row => row.Group == scale.Group && row.Op != Operator.Intercept && names.Contains(row.Lhs))
            && (
                fit.Setting("se") != "none" || names.Skip(1).Any(name => double.IsNaN(Sample(scale.Group, name, name)))
            );
        if (isOpen)
        {
            warnings.Add($"The data do not determine the omega and AVE of '{scale.Factor}'{table.Where(scale.Group)}.");
        }

        return !isOpen;
    }

    private double Sample(int group, string row, string column) =>
        fit.Tables.All("sample.cov").ElementAtOrDefault(group) is Table matrix
        && Array.IndexOf(matrix.Texts(), row) is int place and >= 0
            ? matrix[column][place]
            : throw StoredFit.Damaged("sample.cov");

    // The sum over all pairs of items, each with its sign, and the part of it on the diagonal.
    private static (double Total, double Own) Sums(Scale scale, Func<int, int, double> covariance)
    {
        int[] places = Vectors.Places(scale.Items.Length);
        double own = places.Sum(a => covariance(a, a));
        return (
            own + (2 * places.Sum(a => places[..a].Sum(b => scale.Signs[a] * scale.Signs[b] * covariance(a, b)))),
            own
        );
    }

    private double Alpha(Scale scale, bool scores)
    {
        string[] names = [.. scale.Items.Select(j => table.Observed[j])];
        Matrix? ranks =
            scores && scale.Items.Any(j => state.Structure.Layout?.IsOrdinal(j) == true)
                ? OrdinalSums.Observed(fit.Plan, scale.Group, names)
                : null;
        (double total, double own) = Sums(scale, (a, b) => ranks?[a, b] ?? Sample(scale.Group, names[a], names[b]));
        if (double.IsNaN(total))
        {
            warnings.Add(
                $"'{scale.Factor}' has no alpha{table.Where(scale.Group)}: the data do not determine all the "
                    + "covariances of its items."
            );
        }

        return names.Length / (names.Length - 1.0) * (1 - (own / total));
    }

    private double Omega(Scale scale)
    {
        Matrix implied = state.Groups[scale.Group].Covariance;
        var sums = new OrdinalSums(state, scale.Group);
        double Sum(Func<int, int, double> responses) =>
            Sums(scale, (a, b) => sums.Covariance(scale.Items[a], scale.Items[b], responses(a, b))).Total;
        return Sum((a, b) => scale.Loadings[a] * scale.Loadings[b] * scale.Variance)
            / Sum((a, b) => implied[scale.Items[a], scale.Items[b]]);
    }

    // Of the factor's own indicators, be they items or factors.
    private double Extracted(Scale scale)
    {
        (string Factor, string Indicator, double Value)[] all = [.. Loadings(scale.Group)],
            own = Array.FindAll(all, row => row.Factor == scale.Factor);
        if (all.Except(own).Select(row => row.Indicator).Intersect(own.Select(row => row.Indicator)).Any())
        {
            warnings.Add($"'{scale.Factor}' has no AVE: it shares an item with another factor.");
            return double.NaN;
        }

        // Latent variances are arbitrary, so there each indicator counts alike.
        Matrix covariance = state.Groups[scale.Group].NodeCovariance;
        double Total(string name) => covariance[Node(name), Node(name)];
        return own.Any(row =>
            Node(row.Indicator) >= table.Observed.Count
            || state.Structure.Layout?.IsOrdinal(Node(row.Indicator)) == true
        )
            ? own.Average(row => row.Value * row.Value * scale.Variance / Total(row.Indicator))
            : own.Sum(row => row.Value * row.Value * scale.Variance) / own.Sum(row => Total(row.Indicator));
    }
}
