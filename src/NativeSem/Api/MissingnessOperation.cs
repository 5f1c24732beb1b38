using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The operation "missingness": patterns, coverage, Little's test and candidate auxiliaries.</summary>
internal static class MissingnessOperation
{
    private const int Listed = 10;

    public static TableSet Run(Request request)
    {
        (Table data, Work work) = (request.Tables["data"], request.Work);
        (string[] variables, string[] aux) = (request.Options.Distinct("variables"), request.Options.Distinct("aux"));
        var codes = Codebook.Read(request.Options);
        request.Options.RejectUnknown();

        // Columns that were named must be usable; the others are used if they can be.
        string[] usable =
            variables.Length > 0 && aux.Length > 0
                ? []
                : [.. data.Columns.Where(column => IsUsable(codes.Apply(column))).Select(column => column.Name)];
        string[] names = variables.Length > 0 ? variables : [.. usable.Except(aux)],
            unused = [.. data.Columns.Select(column => column.Name).Except(usable)];
        var dataset = new Dataset(
            data,
            new Selection(
                names.Length > 0 ? names : [.. data.Columns.Take(1).Select(column => column.Name).DefaultIfEmpty("")]
            )
            {
                Codebook = codes,
            },
            work
        );
        if (variables.Length == 0 && unused.Length > 0)
        {
            dataset.Warnings.Add(
                $"Columns that are text, nominal, constant or wholly missing were left out: {Wording.Names(unused)}."
            );
        }

        SaturatedMoments saturated = SaturatedMoments.Of(dataset.Groups[0], work);
        Misfit test = saturated.Converged ? MissingnessTests.Little(saturated) : new Misfit(double.NaN, double.NaN);
        dataset.Warnings.AddRange(saturated.Failure() is string failure ? [$"There is no MCAR test: {failure}."] : []);
        string[] candidates =
            aux.Length > 0 ? aux
            : usable.Except(names).ToArray() is { Length: > 0 } others ? others
            : names;
        AuxiliaryRelation[] ranked = MissingnessTests.Rank(
            dataset.Groups[0],
            new Dataset(data, new Selection(candidates) { Codebook = codes, Screens = false }, work).Columns,
            work
        );
        MissingPatterns found = saturated.Data.Missingness;
        MissingPattern[] patterns =
        [
            .. found
                .Patterns.OrderByDescending(pattern => pattern.Count)
                .ThenBy(pattern => pattern.Missing.Length)
                .ThenBy(pattern => pattern.Missing, Comparer<int[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b))),
        ];

        return
        [
            Table.OfMatrix("patterns", [.. patterns.Select((_, i) => Wording.Number(i + 1))], names, (i, j) =>
                patterns[i].Missing.Contains(j) ? 0 : 1
            ),
            new Table("counts", [Column.OfWholes("count", patterns.Select(pattern => pattern.Count))]),
            Table.OfMatrix("coverage", names, names, (i, j) => found.Together[i, j] / found.OfRow.Length),
            FitTables.Values("mcar", ("chisq", test.Statistic), ("df", test.Df), ("pvalue", test.PValue)),
            new Frame<AuxiliaryRelation>("auxiliaries", ranked)
                .Text("variable", relation => relation.Variable)
                .Number("score", relation => relation.Score)
                .Text("helps", relation => relation.Helps)
                .Number("r", relation => relation.Correlation)
                .Number("r.missing", relation => relation.Missingness)
                .Number("usable", relation => relation.Usable),
            Table.OfTexts("summary", Summary(dataset, found, patterns, test, ranked)),
            Table.OfTexts("warnings", dataset.Warnings),
        ];
    }

    private static bool IsUsable(Column column)
    {
        ColumnProfile profile = ColumnProfile.Of(column.Values.Span);
        return profile.Most > profile.Least
            && column.Kind != ColumnKind.Text
            && (column.Kind != ColumnKind.Factor || OrdinalScale.Seen(column, 2) is not null);
    }

    private static List<string> Summary(
        Dataset dataset,
        MissingPatterns found,
        MissingPattern[] patterns,
        Misfit test,
        AuxiliaryRelation[] ranked
    )
    {
        (IReadOnlyList<string> names, int rows) = (dataset.Groups[0].Names, found.OfRow.Length);
        string Percent(double count) => Wording.Number(100 * count / rows, "F1") + "%";
        var page = new TextPage();
        page.Lines.AddRange("Missing data", "");
        page.Row("Number of observations (rows used)", TextPage.Whole(rows));
        page.Row("Wholly empty rows left out", TextPage.Whole(dataset.EmptyRows));
        page.Row(
            "Complete rows",
            TextPage.Whole(patterns.Where(pattern => pattern.Missing.Length == 0).Sum(pattern => pattern.Count))
        );
        page.Row("Number of missing patterns", TextPage.Whole(patterns.Length));
        page.Row("Values missing", Percent(rows - found.Together.Diagonal().Average()));
        page.Row(
            "Lowest coverage of a pair",
            Percent(Enumerable.Range(0, names.Count).Min(i => found.Together.Row(i).ToArray().Min()))
        );
        page.Heading("Commonest Patterns:");
        foreach ((int[] missing, int count) in patterns.Take(Listed))
        {
            page.Row(
                missing.Length == 0 ? "Complete" : "Missing " + Wording.List(missing.Select(j => names[j]), most: 4),
                TextPage.Whole(count),
                Percent(count)
            );
        }

        page.Heading("Little's MCAR Test:");
        page.Row("Test statistic", TextPage.Decimal(test.Statistic));
        page.Row("Degrees of freedom", TextPage.Whole(test.Df));
        page.Row("P-value (Chi-square)", TextPage.Decimal(test.PValue));
        if (ranked.Length > 0)
        {
            page.Heading("Candidate Auxiliaries:");
            static string[] Cells(AuxiliaryRelation one) =>
                [
                    "  " + one.Variable,
                    TextPage.Decimal(one.Score),
                    one.Helps,
                    .. new[] { one.Correlation, one.Missingness, one.Usable }.Select(value => TextPage.Decimal(value)),
                ];
            page.Grid([
                ["", "Score", "Helps", "r", "r.missing", "Usable"],
                .. ranked.Take(Listed).Select(Cells),
            ]);
        }

        return page.Lines;
    }
}
