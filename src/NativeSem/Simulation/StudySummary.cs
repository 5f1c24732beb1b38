namespace NativeSem.Simulation;

/// <summary>
/// Performance measures with their Monte Carlo errors (Morris, White and Crowther, 2019), for each term of each
/// analysis.
/// </summary>
internal static class StudySummary
{
    /// <param name="frame">A study's frame, or some of its rows.</param>
    /// <param name="alpha">The level at which a test rejects.</param>
    /// <param name="admissibleOnly">Whether to leave out replications with a negative variance or the like.</param>
    public static Table Of(Table frame, double alpha, bool admissibleOnly)
    {
        (Column condition, Column analysis, Column term, Column status) = (
            frame["condition"],
            frame["analysis"],
            frame["term"],
            frame["status"]
        );
        (Column est, Column se, Column truth, Column p) = (frame["est"], frame["se"], frame["truth"], frame["pvalue"]);
        (Column lower, Column upper, Column replication) = (frame["ci.lower"], frame["ci.upper"], frame["replication"]);
        List<(int First, double[] Cells)> rows = [];
        foreach (
            IGrouping<(double, double), int> cell in Enumerable
                .Range(0, frame.Rows)
                .GroupBy(row => (condition[row], analysis[row]))
        )
        {
            double Replications(string? wanted) =>
                cell.Where(row => wanted is null || status.Text(row) == wanted)
                    .DistinctBy(row => replication[row])
                    .Count();
            double[] counts = [Replications(null), Replications("failed"), Replications("inadmissible")];

            // An analysis that always failed still gets a row.
            IEnumerable<int> found = cell.Where(row => status.Text(row) != "failed").DefaultIfEmpty(cell.First());
            foreach (IGrouping<double, int> same in found.GroupBy(row => term[row]))
            {
                int[] used =
                [
                    .. same.Where(row =>
                        double.IsFinite(est[row]) && !(admissibleOnly && status.Text(row) == "inadmissible")
                    ),
                ];
                (double Mean, double Error) Average(Func<int, double> value) =>
                    MeanOf([.. used.Select(value).Where(double.IsFinite)]);
                (double Mean, double Error) mean = Average(row => est[row]),
                    bias = Average(row => est[row] - truth[row]);
                (double Mean, double Error) square = Average(row => Math.Pow(est[row] - truth[row], 2));
                (double Mean, double Error) coverage = Average(row =>
                    double.IsNaN(lower[row] + upper[row] + truth[row]) ? double.NaN
                    : lower[row] <= truth[row] && truth[row] <= upper[row] ? 1
                    : 0
                );
                (double Mean, double Error) rejection = Average(row =>
                    double.IsNaN(p[row]) ? double.NaN
                    : p[row] < alpha ? 1
                    : 0
                );
                double rmse = Math.Sqrt(square.Mean);
                rows.Add(
                    (
                        same.First(),
                        [
                            .. counts,
                            used.Length,
                            truth[same.First()],
                            mean.Mean,
                            mean.Error,
                            mean.Error * Math.Sqrt(used.Length),
                            Average(row => se[row]).Mean,
                            bias.Mean,
                            bias.Error,
                            rmse,
                            rmse == 0 ? 0 : square.Error / (2 * rmse),
                            coverage.Mean,
                            coverage.Error,
                            rejection.Mean,
                            rejection.Error,
                        ]
                    )
                );
            }
        }

        string[] names =
        [
            "replications",
            "failed",
            "inadmissible",
            "used",
            "truth",
            "mean",
            "mean.mcse",
            "sd",
            "mean.se",
            "bias",
            "bias.mcse",
            "rmse",
            "rmse.mcse",
            "coverage",
            "coverage.mcse",
            "rejection",
            "rejection.mcse",
        ];
        return new Table(
            "summary",
            [
                .. frame
                    .Columns.Where(column =>
                        column.Name is "condition" or "n" or "analysis" or "term"
                        || !StudyFrame.Columns.Contains(column.Name)
                    )
                    .Select(column =>
                        column with
                        {
                            Values = rows.Select(row => column[row.First]).ToArray(),
                            Kind = column.Name is "condition" or "n" ? ColumnKind.Whole : column.Kind,
                        }
                    ),
                .. names.Select(
                    (name, j) =>
                        Column.OfNumbers(name, rows.Select(row => row.Cells[j]).ToArray()) with
                        {
                            Kind = j < 4 ? ColumnKind.Whole : ColumnKind.Number,
                        }
                ),
            ]
        );
    }

    private static (double Mean, double Error) MeanOf(double[] values)
    {
        double mean = values.Sum() / values.Length;
        return (
            mean,
            Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1.0) / values.Length)
        );
    }
}
