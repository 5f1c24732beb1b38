using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>The operation "saturated": stage 1 on its own.</summary>
internal static class SaturatedOperation
{
    public static TableSet Run(Request request)
    {
        (Options options, Table data, Work work) = (request.Options, request.Tables["data"], request.Work);
        (string[] variables, string[] aux) = (
            FitOptions.Distinct(options, "variables"),
            FitOptions.Distinct(options, "aux")
        );
        Dictionary<string, (string Item, double Weight)[]> composites = FitOptions.ReadComposites(options);
        (string? group, double[]? codes, int? iterations) = (
            options.Text("group"),
            options.Numbers("na.values"),
            options.Whole("em.iter.max", 1)
        );
        (bool acov, bool fmi, bool robust) = (
            options.Flag("acov") ?? false,
            options.Flag("fmi") ?? false,
            options.Flag("robust") ?? false
        );
        (string? information, MemoryBudget budget) = (
            options.Choice("information", "observed", "expected"),
            MemoryBudget.Read(options)
        );
        options.RejectUnknown();
        if ((robust && !acov) || (information is not null && !acov && !fmi))
        {
            throw new SemException(
                "The options robust and information describe the asymptotic covariance: ask for it with acov = TRUE."
            );
        }

        // By default the composites stand in for their items, and every other column stands for itself.
        IEnumerable<string> others = data
            .Columns.Select(column => column.Name)
            .Except([.. aux, group ?? "", .. composites.Values.SelectMany(parts => parts.Select(part => part.Item))]);
        var composition = new Composition(
            variables.Length > 0 ? variables : [.. composites.Keys.Union(others)],
            composites,
            aux
        );
        var dataset = new Dataset(
            data,
            new Selection(
                composition.Variables.Count > 0
                    ? composition.Columns
                    : throw new SemException("The data have no columns to analyse.")
            )
            {
                Group = group,
                MissingCodes = codes ?? [],
            },
            work
        );
        string[] places = [.. dataset.Labels.Select(Dataset.Where)];
        SaturatedMoments[] saturated =
        [
            .. dataset.Groups.Select(sample =>
                SaturatedMoments.Of(sample, work, iterations ?? SaturatedMoments.DefaultIterations)
            ),
        ];
        List<string> warnings =
        [
            .. dataset.Warnings,
            .. Check(saturated, composition.Items, places, strict: acov || fmi || composites.Count > 0),
        ];
        if (
            (acov || fmi)
            && budget.Shortfall(MomentLayout.Count(composition.Columns.Count), SaturatedInformation.Matrices)
                is string shortfall
        )
        {
            throw new SemException($"The asymptotic covariance cannot be computed: {shortfall}.");
        }

        MomentBlock[] blocks =
        [
            .. saturated.Select(
                (em, i) => composition.Block(em, information == "expected", robust: false, places[i], work)
            ),
        ];
        TableSet tables = [Status(saturated, dataset), FitTables.Groups(dataset.Labels, blocks, saturated)];
        IReadOnlyList<string> names = composition.Variables;
        foreach ((MomentBlock block, SaturatedMoments em) in blocks.Zip(saturated))
        {
            FitTables.AddMoments(
                tables,
                "",
                names,
                block.Units,
                em.Undetermined.Among(composition.Items).Blank(block.Plain),
                withMean: true
            );
            if (acov)
            {
                Matrix raw = Elimination.Rescaled(
                    block.Unsheared((robust ? block.RobustCovariance : block.Covariance).Value, work),
                    MomentLayout.Scales(block.Units.Scale)
                );
                tables.Add(
                    Table.OfMatrix("acov", MomentLayout.Names(names), MomentLayout.Names(names), (i, j) =>
                        raw[Math.Min(i, j), Math.Max(i, j)]
                    )
                );
            }

            if (fmi)
            {
                double[] complete = MomentBlock
                    .OfNormal(block.Rows, block.Units.Plain, block.Plain)
                    .Covariance.Value.Diagonal();
                double[] fractions =
                [
                    .. complete.Zip(block.Unsheared(block.Covariance.Value, work).Diagonal(), (part, all) =>
                        1 - (part / all)
                    ),
                ];
                FitTables.AddMoments(
                    tables,
                    "fmi.",
                    names,
                    Units.None(names.Count),
                    NormalMoments.FromVector(fractions, names.Count),
                    withMean: true
                );
            }
        }

        tables.Insert(
            2,
            Table.OfTexts("warnings", warnings.Concat(blocks.Select(block => block.Doubt()).OfType<string>()))
        );
        return tables;
    }

    // Moments that are only shown may be unfinished or lack a pair; those that are built on may not.
    private static IEnumerable<string> Check(SaturatedMoments[] saturated, int items, string[] places, bool strict)
    {
        foreach ((SaturatedMoments em, string place) in saturated.Zip(places))
        {
            em.RejectCollinear(place);
            FirstStageBuilder.RequireMoments(
                strict ? [em] : [],
                items,
                [place],
                strict || em.Outcome == EmOutcome.Singular ? em.Failure(place) : null
            );
        }

        UndeterminedMoments[] open = [.. saturated.Select(em => em.Undetermined.Among(items))];
        string? causes = UndeterminedMoments.Describe(open, places);
        return saturated
            .SelectMany(
                (em, i) =>
                    new[]
                    {
                        em.Failure(places[i]) is string failure ? failure + "." : null,
                        FirstStageBuilder.CoverageWarning(em.Data, places[i]),
                        em.Doubt(places[i]),
                    }
            )
            .Append(
                causes is null
                    ? null
                    : $"In these data {causes}, so {(open.All(group => group.AreAllPairs) ? "they have no covariance" : "their moments are not determined, and are left blank")}."
            )
            .OfType<string>();
    }

    private static Table Status(SaturatedMoments[] saturated, Dataset dataset) =>
        Table.OfValues(
            "saturated",
            new Dictionary<string, double>
            {
                ["loglik"] = saturated.Sum(em => em.LogLikelihood),
                ["converged"] = saturated.All(em => em.Converged) ? 1 : 0,
                ["iterations"] = saturated.Max(em => em.Iterations),
                ["nobs"] = saturated.Sum(em => em.Data.Count),
                ["patterns"] = saturated.Sum(em => em.Data.Patterns.Length),
                ["rows.empty"] = dataset.EmptyRows,
            }
        );
}
