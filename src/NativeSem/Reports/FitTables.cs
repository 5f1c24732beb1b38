using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Reports;

/// <summary>
/// The tables of a fit, as docs/operations.md lists them. Users store them, so later releases must read them.
/// </summary>
internal static class FitTables
{
    /// <summary>
    /// The version of the layout. A change that older readers or stored fits could not bear raises it. Version 2 has a
    /// compact covariance; a fit with a whole one is still of version 1.
    /// </summary>
    public const int Format = 2;

    public static TableSet Of(Plan plan, Findings result)
    {
        using Work.Named step = plan.Work.Name("Writing the results");
        (FirstStage stage, ParameterTable table) = (result.Stage, plan.Table);
        int[] free = CovarianceTable.FreeRows(table);
        Table covariance = plan.Options.CompactCovariance
            ? CovarianceTable.Smaller(result.Parameters)
            : CovarianceTable.Whole(result.Parameters);
        string[] names = [.. free.Select(table.NameOf)];
        double[] values = result.Parameters.Values;
        int rows = table.Parameters.Count;
        double[] est = [.. result.Estimates.Select(estimate => estimate.Value)],
            se = [.. result.Estimates.Select(estimate => estimate.Se)];

        DrawSummary[]? limits = result.Bootstrap?.Summaries(table, 0.95);
        TableSet tables =
        [
            Status(plan, result, covariance.Name == CovarianceTable.Compact ? Format : 1),
            Settings(plan),
            Table.OfTexts("request", [plan.Options.Given.Root.GetRawText()]),
            stage.Levels is null
                ? Groups(plan.Data.Labels, stage.Blocks, stage.Saturated)
                : Groups(
                    ["within", plan.Options.Design.Cluster!],
                    [stage.Blocks[0] with { Rows = stage.Rows }, stage.Blocks[1]],
                    []
                ),
            EstimateFrame
                .Of("estimates", table)
                .Inference("est", result.Estimates, 0.95, result.Imputations > 0, limits),
            table.ToTable("partable", values, est, se, est[rows..], se[rows..]),
            Values("coef", names.Zip(free.Select(row => values[row]))),
            covariance,
            Table.OfValues("measures", result.Measures),
            Table.OfTexts("notes", [.. plan.Data.Notes, .. plan.Notes, .. result.Notes]),
            Table.OfTexts("warnings", [.. plan.Data.Warnings.Distinct(), .. result.Warnings]),
        ];
        foreach ((int group, MomentBlock block) in stage.Blocks.Index())
        {
            NormalMoments sample = stage.Failure is null
                ? block.Undetermined.Blank(block.Plain)
                : block.Normal.Map(Matrix.Identity(block.Normal.Variables).Scale(double.NaN));
            int[] shown = Array.FindAll(table.ObservedIn(group), j => j < plan.Variables.Count);
            (string[] own, Units units) = (Array.ConvertAll(shown, j => plan.Variables[j]), block.Units.Select(shown));
            AddMoments(tables, "implied.", own, result.State.Plain(group).Select(shown), units, plan.HasMeans);
            AddMoments(tables, "sample.", own, sample.Select(shown), units, plan.HasMeans);
        }

        if (stage.Levels is (ClusteredRows clustered, { Moments: LevelMoments at }))
        {
            tables.Add(
                Values(
                    "icc",
                    clustered.Within.Select(j =>
                        (
                            plan.Variables[j],
                            stage.Failure is null ? at.Between[j, j] / (at.Between[j, j] + at.Within[j, j]) : double.NaN
                        )
                    )
                )
            );
        }

        if (plan.Data.Design is DesignCounts design)
        {
            tables.Add(
                Values(
                    "design",
                    ("clusters", design.Clusters),
                    ("strata", design.Strata),
                    ("effective.nobs", design.Effective),
                    ("rows.zero.weight", design.Unweighted)
                )
            );
        }

        if (plan.Data.Scales.Count > 0)
        {
            tables.Add(Categories(plan.Data, plan.Options.Codebook));
        }

        if (result.Bootstrap is Draws draws)
        {
            string[] numbers = [.. draws.Rows.Select((_, i) => Wording.Number(i + 1))];
            tables.Add(Table.OfMatrix("bootstrap", numbers, names, (i, j) => draws.Rows[i][free[j]]));
            tables.Add(DrawCounts(draws));
        }

        return tables;
    }

    public static Table DrawCounts(Draws draws) =>
        Values("draws", ("requested", draws.Requested), ("failed", draws.Failed), ("seed", draws.Seed));

    public static Table Values(string name, params IEnumerable<(string Name, double Value)> cells) =>
        Table.OfValues(name, [.. cells.Select(cell => KeyValuePair.Create(cell.Name, cell.Value))]);

    public static Table Groups(
        IReadOnlyList<string> labels,
        IReadOnlyList<MomentBlock> blocks,
        IReadOnlyList<SaturatedMoments> saturated
    ) =>
        new Frame<int>("groups", [.. Enumerable.Range(0, blocks.Count)])
            .Text("label", group => labels[group])
            .Whole("nobs", group => blocks[group].Rows)
            .Whole("patterns", group => saturated.Count == 0 ? 1 : saturated[group].Data.Patterns.Length);

    /// <summary>Adds the mean and covariance of the first variables, in raw units.</summary>
    public static void AddMoments(
        TableSet tables,
        string prefix,
        IReadOnlyList<string> names,
        NormalMoments moments,
        Units? units = null,
        bool withMean = true
    )
    {
        units ??= Units.None(names.Count);
        if (withMean)
        {
            tables.Add(Values(prefix + "mean", names.Zip(units.RawMean(moments.Mean))));
        }

        tables.Add(
            Table.OfMatrix(prefix + "cov", names, names, (i, j) =>
                moments.Covariance[i, j] * (units.Scale[i] * units.Scale[j])
            )
        );
    }

    /// <summary>The bits of a fingerprint that a double holds.</summary>
    public static double Fingerprint(Plan plan) => plan.Data.Fingerprint >> 12;

    // Over all groups. With imputations a count is their mean.
    private static Table Categories(CheckedData data, Codebook book)
    {
        IEnumerable<(string Item, string Label, double Count)> Of(OrdinalScale scale)
        {
            double[] counts = new double[scale.Count + 1];
            foreach (Sample sample in data.Samples.SelectMany(groups => groups))
            {
                int j = sample.Names.ToList().IndexOf(scale.Name);
                double[] values = new double[sample.Count];
                sample.Read(j, 0, values);
                Array.ForEach(scale.Categories(sample.Columns[j], values), category => counts[category]++);
            }

            return scale.Labels.Select(
                (label, k) =>
                    (
                        scale.Name,
                        scale.IsCoded || double.IsNaN(Codebook.Parse(label))
                            ? label
                            : book.Name(Column.OfNumbers(scale.Name, default), Codebook.Parse(label)),
                        counts[k] / data.Samples.Length
                    )
            );
        }

        return new Frame<(string Item, string Label, double Count)>("categories", [.. data.Scales.SelectMany(Of)])
            .Text("variable", row => row.Item)
            .Text("category", row => row.Label)
            .Number("count", row => row.Count);
    }

    private static Table Status(Plan plan, Findings result, int format) =>
        Values(
            "fit",
            ("format", format),
            ("converged", result.Converged ? 1 : 0),
            ("admissible", result.Admissible ? 1 : 0),
            ("iterations", result.Iterations),
            ("nobs", result.Stage.Rows),
            ("npar", result.Measures["npar"]),
            ("groups", plan.Data.Labels.Count),
            ("patterns", plan.Route.Patterns(plan, result.Stage)),
            ("rows.empty", plan.Data.EmptyRows),
            ("rows.dropped", plan.Data.DroppedRows),
            ("imputations", result.Imputations),
            ("fingerprint", Fingerprint(plan))
        );

    private static Table Settings(Plan plan)
    {
        (Method method, FitOptions options) = (plan.Route.Method, plan.Options);
        return Table.OfValues(
            "settings",
            new Dictionary<string, string>
            {
                ["version"] = Wording.Version,
                ["type"] = options.Defaults.Type.ToString().ToLowerInvariant(),
                ["estimator"] = method.Estimator.Name,
                ["missing"] = method.Missing,
                ["se"] = method.Se,
                ["test"] = method.Test,
                ["information"] = method.Expected ? "expected" : "observed",
                ["h1.information"] = method.Structured ? "structured" : "unstructured",
                ["stage1.information"] = options.StructuredStage ? "structured" : "saturated",
                ["fixed.x"] = Flag(plan.FixedX),
                ["meanstructure"] = Flag(plan.HasMeans || plan.Data.IsOrdinal),
                ["std.lv"] = Flag(options.Defaults.StdLv),
                ["ordered"] = Flag(plan.Data.IsOrdinal),
                ["parameterization"] = plan.Data.IsOrdinal && options.Defaults.Theta ? "theta" : "delta",
                ["likelihood"] = method.Wishart ? "wishart" : "normal",
                ["group"] = options.Group ?? "",
                ["cluster"] = options.Design.Cluster ?? "",
                ["strata"] = options.Design.Strata ?? "",
                ["sampling.weights"] = options.Design.Weights ?? "",
                ["aux"] = string.Join(", ", options.Aux.Order(StringComparer.Ordinal)),
                ["composites"] = string.Join(", ", plan.Variables.Where(options.Composites.ContainsKey)),
                ["pool"] = plan.Imputations == 0 ? "" : options.Pool ?? "estimates",
                ["pool.test"] = plan.PoolsEstimates ? PooledEstimates.TestOf(plan) : "",
            }
        );

        static string Flag(bool value) => value ? "true" : "false";
    }
}
