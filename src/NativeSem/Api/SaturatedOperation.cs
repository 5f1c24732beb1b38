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
        (string[] variables, string[] aux) = (options.Distinct("variables"), options.Distinct("aux"));
        Dictionary<string, (string Item, double Weight)[]> composites = CompositeOption.Read(options);
        (string? group, Codebook codes) = (options.Text("group"), Codebook.Read(options));
        int iterations = options.WholeOr(SaturatedMoments.DefaultIterations, "em.iter.max", 1);
        (bool acov, bool fmi) = (options.Flag("acov", false), options.Flag("fmi", false));
        var design = DesignColumns.Read(options);
        bool? asked = options.Flag("robust");
        bool robust = asked ?? (acov && design.IsGiven);
        string? information = options.Choice("information", "observed", "expected");
        var budget = MemoryBudget.Read(options);
        options.RejectUnknown();
        if ((robust && !acov) || (information is not null && !acov && !fmi))
        {
            throw new SemException(
                "The options robust and information describe the asymptotic covariance: ask for it with acov = TRUE."
            );
        }

        if (acov && !robust && design.IsGiven)
        {
            throw new SemException(
                "With a sampling design the asymptotic covariance is the robust one: leave robust out."
            );
        }

        // By default the composites stand in for their items, and every other column stands for itself.
        IEnumerable<string> others = data
            .Columns.Select(column => column.Name)
            .Except([
                .. aux,
                .. design.Names,
                group ?? "",
                .. composites.Values.SelectMany(parts => parts.Select(part => part.Item)),
            ]);
        variables = variables.Length > 0 ? variables : [.. composites.Keys.Union(others)];
        var composition = new Composition(variables, composites, aux);
        Dataset dataset =
            variables.Length > 0
                ? new(
                    data,
                    new Selection(composition.Columns)
                    {
                        Group = group,
                        Codebook = codes,
                        Design = design,
                    },
                    work
                )
                : throw new SemException("The data have no columns to analyse.");
        string[] places = [.. dataset.Labels.Select(Dataset.Where)];
        SaturatedMoments[] saturated = [.. dataset.Groups.Select(one => SaturatedMoments.Of(one, work, iterations))];
        List<string> warnings = Check(saturated, composition.Items, places, acov || fmi || composites.Count > 0);
        int moments = MomentLayout.Count(composition.Columns.Count);
        if ((acov || fmi) && budget.Shortfall(moments, DenseInformation.Matrices) is string shortfall)
        {
            throw new SemException($"The asymptotic covariance cannot be computed: {shortfall}.");
        }

        bool expected = information == "expected";
        MomentBlock[] blocks = [.. saturated.Zip(places, (em, at) => composition.Block(em, expected, false, at, work))];
        TableSet tables = [Status(saturated, dataset), FitTables.Groups(dataset.Labels, blocks, saturated)];
        foreach ((MomentBlock block, SaturatedMoments em) in blocks.Zip(saturated))
        {
            NormalMoments known = em.Undetermined.Among(composition.Items).Blank(block.Plain);
            FitTables.AddMoments(tables, "", variables, known, block.Units);
            if (acov)
            {
                Matrix plain = block.Unsheared((robust ? block.RobustCovariance : block.Covariance).Value, work),
                    raw = Elimination.Rescaled(plain, MomentLayout.Scales(block.Units.Scale)).Mirror();
                string[] names = MomentLayout.Names(variables);
                tables.Add(Table.OfMatrix("acov", names, names, (i, j) => raw[i, j]));
            }

            if (fmi)
            {
                double[] complete = MomentBlock.OfNormal(1, block.Units.Plain, block.Plain).Covariance.Value.Diagonal(),
                    all = block.Unsheared(block.Covariance.Value, work).Diagonal(),
                    fractions = [.. complete.Zip(all, (part, whole) => 1 - (part / whole))];
                FitTables.AddMoments(tables, "fmi.", variables, NormalMoments.FromVector(fractions, variables.Length));
            }
        }

        warnings.AddRange(blocks.Select(block => block.Doubt()).OfType<string>());
        if (acov && dataset.Groups[0].Design is { IsCrossed: true })
        {
            warnings.Add("The groups share clusters or strata, so their moments also covary with each other's.");
        }

        tables.Insert(2, Table.OfTexts("warnings", dataset.Warnings.Concat(warnings)));
        return tables;
    }

    // Moments that are only shown may be unfinished or lack a pair; those that are built on may not.
    private static List<string> Check(SaturatedMoments[] saturated, int items, string[] places, bool strict)
    {
        List<string> warnings = [];
        foreach ((SaturatedMoments em, string place) in saturated.Zip(places))
        {
            em.RejectCollinear(place);
            string? failure = em.Failure(place),
                fatal = strict || em.Outcome == EmOutcome.Singular ? failure : null;
            SaturatedStage.RequireMoments(strict ? [em] : [], items, [place], fatal);
            warnings.AddRange([
                .. failure is null ? [] : (string[])[failure + "."],
                .. SaturatedStage.Warnings(em, place),
            ]);
        }

        UndeterminedMoments[] open = [.. saturated.Select(em => em.Undetermined.Among(items))];
        string result = open.All(group => group.AreAllPairs)
            ? "they have no covariance"
            : "their moments are not determined, and are left blank";
        return UndeterminedMoments.Describe(open, places) is string causes
            ? [.. warnings, $"In these data {causes}, so {result}."]
            : warnings;
    }

    private static Table Status(SaturatedMoments[] saturated, Dataset dataset) =>
        FitTables.Values(
            "saturated",
            ("loglik", saturated.Sum(em => em.LogLikelihood)),
            ("converged", saturated.All(em => em.Converged) ? 1 : 0),
            ("iterations", saturated.Max(em => em.Iterations)),
            ("nobs", saturated.Sum(em => em.Data.Count)),
            ("patterns", saturated.Sum(em => em.Data.Patterns.Length)),
            ("rows.empty", dataset.EmptyRows)
        );
}
