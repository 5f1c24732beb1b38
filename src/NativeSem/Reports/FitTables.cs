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
    /// The version of the layout. A change that older readers or stored fits could not bear raises it.
    /// </summary>
    public const int Format = 1;

    public static TableSet Of(Preparation preparation, FitResult result)
    {
        (Problem problem, ParameterTable table) = (result.Problem, result.Problem.Table);
        int[] free =
        [
            .. Enumerable
                .Range(0, table.Parameters.Count)
                .Where(row => table.Parameters[row] is { Free: true, Hidden: false }),
        ];
        string[] names = [.. free.Select(table.NameOf)];
        (double[] values, Matrix? covariance, int rows) = (
            result.Parameters.Values,
            result.Parameters.Covariance,
            table.Parameters.Count
        );
        double[] est = [.. result.Estimates.Select(estimate => estimate.Value)],
            se = [.. result.Estimates.Select(estimate => estimate.Se)];
        bool[] open = [.. values.Select((_, row) => result.Parameters.Undetermined.Contains(row))];
        TableSet tables =
        [
            Status(preparation, result),
            Settings(preparation, problem),
            Table.OfTexts("request", [preparation.Options.Json]),
            Groups(preparation.Account.Labels, problem.Blocks, problem.Stage.Saturated),
            new(
                "estimates",
                new EstimateFrame(table).Inference(
                    "est",
                    result.Estimates,
                    0.95,
                    result.Imputations > 0,
                    result.Bootstrap?.Summaries(table, 0.95)
                )
            ),
            table.ToTable("partable", values, est, se, est[rows..], se[rows..]),
            Values("coef", names, [.. free.Select(row => values[row])]),
            Table.OfMatrix("vcov", names, names, (i, j) =>
                open[free[i]] || open[free[j]] ? double.NaN : covariance?[free[j], free[i]] ?? double.NaN
            ),
            Table.OfValues("measures", result.Measures),
            Table.OfTexts("notes", [.. preparation.Notes, .. result.Notes]),
            Table.OfTexts("warnings", [.. preparation.Warnings, .. result.Warnings]),
        ];
        foreach ((int group, MomentBlock block) in problem.Blocks.Index())
        {
            AddMoments(tables, "implied.", problem.Variables, block.Units, result.State.Plain(group), problem.HasMeans);
            AddMoments(
                tables,
                "sample.",
                problem.Variables,
                block.Units,
                problem.Stage.Failure is null
                    ? block.Undetermined.Blank(block.Plain)
                    : NormalMoments.FromVector(Vectors.Filled(block.Vector.Length, double.NaN), block.Normal.Variables),
                problem.HasMeans
            );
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
        Values("draws", ["requested", "failed", "seed"], [draws.Requested, draws.Failed, draws.Seed]);

    public static Table Values(string name, IEnumerable<string> names, double[] values) =>
        new(name, [Column.OfTexts("name", names), Column.OfNumbers("value", values)], TableShape.Values);

    public static Table Groups(
        IReadOnlyList<string> labels,
        IReadOnlyList<MomentBlock> blocks,
        IReadOnlyList<SaturatedMoments> saturated
    ) =>
        new(
            "groups",
            [
                Column.OfTexts("label", labels),
                Column.OfWholes("nobs", blocks.Select(block => block.Rows)),
                Column.OfWholes(
                    "patterns",
                    blocks.Select((_, group) => saturated.Count == 0 ? 1 : saturated[group].Data.Patterns.Length)
                ),
            ]
        );

    /// <summary>Adds the mean and covariance of the first variables, in raw units.</summary>
    public static void AddMoments(
        TableSet tables,
        string prefix,
        IReadOnlyList<string> names,
        Units units,
        NormalMoments moments,
        bool withMean
    )
    {
        if (withMean)
        {
            tables.Add(Values(prefix + "mean", names, units.RawMean(moments.Mean)[..names.Count]));
        }

        tables.Add(
            Table.OfMatrix(prefix + "cov", names, names, (i, j) =>
                moments.Covariance[i, j] * (units.Scale[i] * units.Scale[j])
            )
        );
    }

    /// <summary>The bits of a fingerprint that a double holds.</summary>
    public static double Fingerprint(Preparation preparation) => preparation.Account.Fingerprint >> 12;

    private static Table Status(Preparation preparation, FitResult result) =>
        Table.OfValues(
            "fit",
            new Dictionary<string, double>
            {
                ["format"] = Format,
                ["converged"] = result.Converged ? 1 : 0,
                ["admissible"] = result.Admissible ? 1 : 0,
                ["iterations"] = result.Iterations,
                ["nobs"] = result.Problem.Rows,
                ["npar"] = result.Measures["npar"],
                ["groups"] = result.Problem.Blocks.Count,
                ["patterns"] =
                    result.Problem.Stage.Saturated.Count > 0
                        ? result.Problem.Stage.Saturated.Sum(em => em.Data.Patterns.Length)
                    : result.Problem.Method.Missing == "pairwise"
                        ? result.Problem.Stage.Samples.Sum(sample =>
                            new MissingPatterns(sample, preparation.Work).Patterns.Length
                        )
                    : result.Problem.Blocks.Count,
                ["rows.empty"] = preparation.Account.Empty,
                ["rows.dropped"] = preparation.Account.Dropped,
                ["imputations"] = result.Imputations,
                ["fingerprint"] = Fingerprint(preparation),
            }
        );

    private static Table Settings(Preparation preparation, Problem problem)
    {
        (Method method, FitOptions options) = (preparation.Method, preparation.Options);
        return Table.OfValues(
            "settings",
            new Dictionary<string, string>
            {
                ["version"] = Wording.Version,
                ["type"] = options.Type,
                ["estimator"] = method.Estimator,
                ["missing"] = method.Missing,
                ["se"] = method.Se,
                ["test"] = method.Test,
                ["information"] = method.Expected ? "expected" : "observed",
                ["h1.information"] = method.Structured ? "structured" : "unstructured",
                ["fixed.x"] = Flag(preparation.FixedX),
                ["meanstructure"] = Flag(problem.HasMeans || method.IsOrdinal),
                ["std.lv"] = Flag(options.Defaults.StdLv),
                ["ordered"] = Flag(method.IsOrdinal),
                ["group"] = options.Group ?? "",
                ["aux"] = string.Join(", ", options.Aux.Order(StringComparer.Ordinal)),
                ["composites"] = string.Join(", ", problem.Variables.Where(options.Composites.ContainsKey)),
                ["pool"] = preparation.Imputations == 0 ? "" : options.Pool ?? "estimates",
                ["pool.test"] =
                    preparation.Imputations == 0 || method.PoolsMoments ? "" : PooledFit.TestOf(preparation),
            }
        );

        static string Flag(bool value) => value ? "true" : "false";
    }
}
