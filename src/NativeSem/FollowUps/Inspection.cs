using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>The parts of a fit as lavaan's lavInspect gives them. Each table comes once for each group.</summary>
internal static class Inspection
{
    public static string[] Choices { get; } =
    [
        "est",
        "se",
        "std",
        "std.all",
        "std.lv",
        "std.nox",
        "cov.lv",
        "cor.lv",
        "mean.lv",
        "r2",
        "rsquare",
        "sampstat",
        "implied",
        "fitted",
        "coverage",
        "patterns",
        "icc",
    ];

    public static TableSet Run(StoredFit fit, string what)
    {
        if (what is "sampstat" or "implied" or "fitted")
        {
            return
            [
                .. fit
                    .Tables.Under(what == "sampstat" ? "sample." : "implied.")
                    .OrderBy(table => table.Name, StringComparer.Ordinal),
            ];
        }

        if (what == "icc")
        {
            return [fit.Tables.Find(what) ?? throw new SemException("Intraclass correlations need a two-level model.")];
        }

        (ParameterTable table, IEnumerable<int> groups) = (fit.Table, Enumerable.Range(0, fit.Table.GroupCount));
        if (what is "coverage" or "patterns")
        {
            return fit.Plan.Data.HasRows
                ? [.. fit.Plan.Data.Samples[0].Select(sample => Missingness(sample, what, fit.Work))]
                : throw new SemException($"'{what}' needs rows of data.");
        }

        if (what is "r2" or "rsquare")
        {
            var shares = new Standardization(table)
                .Explained(fit.StandardValues(Standard.All))
                .ToLookup(row => row.Group, row => (row.Variable, row.R2));
            return [.. groups.Select(group => FitTables.Values("r2", shares[group]))];
        }

        if (what.EndsWith(".lv", StringComparison.Ordinal) && what != "std.lv")
        {
            ModelState state = fit.State();
            return [.. state.Groups.Select((path, group) => OfFactors(table, path, what, Factors(table, group)))];
        }

        double[] values = what switch
        {
            "est" => fit.Parameters.Values,
            "se" => [.. fit.Estimates().Select(estimate => estimate.Se)],
            _ => fit.StandardValues(
                what == "std.lv" ? Standard.Latent
                : what == "std.nox" ? Standard.NotCovariates
                : Standard.All
            ),
        };
        ILookup<int, (Parameter Row, double Value)> rows = table
            .Parameters.Zip(values)
            .ToLookup(pair => pair.First.Group);
        return [.. groups.SelectMany(group => Matrices(table, [.. rows[group]], what == "se" ? 0 : 1))];
    }

    private static string[] Factors(ParameterTable table, int group) =>
        [
            .. table.Latent.Where(name =>
                !table.HasLevels || table.Parameters.Any(row => row.Group == group && row.Lhs == name)
            ),
        ];

    private static Table OfFactors(ParameterTable table, PathState path, string what, string[] factors)
    {
        int[] nodes = [.. factors.Select(name => table.Observed.Count + table.Latent.ToList().IndexOf(name))];
        Matrix covariance = path.NodeCovariance.Select(nodes);
        covariance =
            what == "cor.lv"
                ? Elimination.Rescaled(
                    covariance,
                    [.. covariance.Diagonal().Select(variance => 1 / Math.Sqrt(variance))]
                )
                : covariance;
        return what == "mean.lv"
            ? FitTables.Values(what, factors.Zip(Vectors.Pick(path.NodeMeans, nodes)))
            : Table.OfMatrix(what, factors, factors, (i, j) => covariance[i, j]);
    }

    private static Table Missingness(Sample sample, string what, Work work)
    {
        var found = new MissingPatterns(sample, work);
        MissingPattern[] patterns = [.. found.Patterns.OrderByDescending(pattern => pattern.Count)];
        return what == "coverage"
            ? Table.OfMatrix(what, sample.Names, sample.Names, (i, j) => found.Together[i, j] / sample.Count)
            : Table.OfMatrix(
                what,
                [.. patterns.Select(pattern => Wording.Number(pattern.Count))],
                sample.Names,
                (i, j) => patterns[i].Missing.Contains(j) ? 0 : 1
            );
    }

    // In LISREL's matrices, an observed variable in a regression stands behind a factor of its own name.
    private static List<Table> Matrices(ParameterTable table, (Parameter Row, double Value)[] rows, double unit)
    {
        Parameter[] regressions = [.. rows.Select(pair => pair.Row).Where(row => row.Op == Operator.Regression)];
        string[] given =
        [
            .. rows.Where(pair => pair.Row.Exogenous && table.Parameters.Any(row => row.Op == Operator.Threshold))
                .Select(pair => pair.Row.Lhs)
                .Distinct(),
        ];
        List<string> observed = [.. table.ObservedIn(rows[0].Row.Group).Select(j => table.Observed[j]).Except(given)],
            factors =

            [
                .. Factors(table, rows[0].Row.Group)
                    .Union(regressions.Select(row => row.Lhs))
                    .Union(regressions.Select(row => row.Rhs))
                    .Except(given),
            ];
        while (
            rows.Select(pair => pair.Row)
                .FirstOrDefault(row =>
                    row.Op == Operator.Covariance && factors.Contains(row.Lhs) != factors.Contains(row.Rhs)
                )
                is Parameter across
        )
        {
            factors.Add(factors.Contains(across.Lhs) ? across.Rhs : across.Lhs);
        }

        var cells = new Dictionary<(string Matrix, string Row, string Column), double>();
        foreach ((Parameter row, double value) in rows.Where(pair => !given.Contains(pair.Row.Lhs)))
        {
            bool inner = factors.Contains(row.Op == Operator.Loading ? row.Rhs : row.Lhs);
            (string Matrix, string Row, string Column) key = row.Op switch
            {
                Operator.Loading => (inner ? "beta" : "lambda", row.Rhs, row.Lhs),
                Operator.Regression => (given.Contains(row.Rhs) ? "gamma" : "beta", row.Lhs, row.Rhs),
                Operator.Covariance => (inner ? "psi" : "theta", row.Lhs, row.Rhs),
                Operator.Intercept => (inner ? "alpha" : "nu", row.Lhs, "intercept"),
                Operator.Threshold => ("tau", $"{row.Lhs}|{row.Rhs}", "threshold"),
                _ => ("delta", row.Lhs, "scales"),
            };
            cells[key] = cells[row.Op == Operator.Covariance ? (key.Matrix, key.Column, key.Row) : key] = value;
        }

        factors.Intersect(observed).ToList().ForEach(name => cells[("lambda", name, name)] = unit);
        string[] Used(string matrix) => [.. cells.Keys.Where(key => key.Matrix == matrix).Select(key => key.Row)];
        (string Name, IReadOnlyList<string> Rows, IReadOnlyList<string> Columns, bool Shown)[] shapes =
        [
            ("lambda", observed, factors, true),
            ("theta", observed, observed, true),
            ("psi", factors, factors, true),
            ("beta", factors, factors, Used("beta").Length > 0 || table.HasLevels),
            ("nu", observed, ["intercept"], table.HasMeans),
            ("alpha", factors, ["intercept"], table.HasMeans),
            ("gamma", factors, given, given.Length > 0),
            ("tau", Used("tau"), ["threshold"], Used("tau").Length > 0),
            ("delta", Used("delta"), ["scales"], Used("delta").Length > 0),
        ];
        return
        [
            .. shapes
                .Where(shape => shape.Shown)
                .Select(shape =>
                    Table.OfMatrix(shape.Name, shape.Rows, shape.Columns, (i, j) =>
                        cells.GetValueOrDefault((shape.Name, shape.Rows[i], shape.Columns[j]))
                    )
                ),
        ];
    }
}
