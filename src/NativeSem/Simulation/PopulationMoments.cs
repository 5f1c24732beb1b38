using System.Text.Json;
using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Simulation;

/// <summary>A population's variables and each group's moments, in raw units.</summary>
internal sealed record PopulationMoments(IReadOnlyList<string> Names, NormalMoments[] Groups)
{
    /// <summary>Reads the options population and standardized, or cov and mean.</summary>
    public static PopulationMoments Read(Options options, int groups, Table? parameterTable = null)
    {
        (string[]? lines, bool standardized) = (options.Texts("population"), options.Flag("standardized") ?? false);
        ((string Name, JsonElement Value)[] rows, (string Name, JsonElement Value)[] means) = (
            options.Entries("cov"),
            options.Entries("mean")
        );
        bool byModel = lines is not null || parameterTable is not null;
        if (byModel == rows.Length > 0 || (byModel && means.Length > 0) || (!byModel && standardized))
        {
            throw new SemException(
                "Give the population as a model, which may be standardized, or as cov with an optional mean."
            );
        }

        PopulationMoments population = !byModel
            ? OfMoments(rows, means, groups)
            : OfModel(
                lines is null
                    ? ModelSource.FromTable(parameterTable!)
                    : ModelSource.FromSyntax(string.Join('\n', lines)),
                groups,
                standardized
            );
        foreach (NormalMoments group in population.Groups.Where(group => !(group.Factor?.LeastPivot > 1e-9)))
        {
            IEnumerable<int> set = Elimination.Dependencies(group.Covariance, 1e-8).Take(1).SelectMany(found => found);
            throw new SemException(
                "The population's covariance matrix is not positive definite in "
                    + $"{Wording.Names(set.Select(j => population.Names[j]))}."
            );
        }

        return population;
    }

    private static PopulationMoments OfMoments(
        (string Name, JsonElement Value)[] rows,
        (string Name, JsonElement Value)[] means,
        int groups
    )
    {
        string[] names = [.. rows.Select(row => row.Name)];
        double[][] cells =
        [
            .. rows.Select(row => Options.Items(row.Value).Select(cell => Options.AsNumber("cov", cell)).ToArray()),
        ];
        if (
            names.Length > NumericColumns.MostVariables
            || cells.Any(row => row.Length != names.Length)
            || cells
                .Index()
                .Any(row =>
                    row.Item.Where((cell, j) => Math.Abs(cell - cells[j][row.Index]) > 1e-10 * Math.Abs(cell)).Any()
                )
        )
        {
            throw new SemException(
                $"cov must be a symmetric matrix of at most {NumericColumns.MostVariables} variables."
            );
        }

        NumericColumns.Require(means.Select(entry => entry.Name), names);
        double[] mean = new double[names.Length];
        Array.ForEach(means, entry => mean[Array.IndexOf(names, entry.Name)] = Options.AsNumber("mean", entry.Value));
        return new(
            names,
            [
                .. Enumerable.Repeat(
                    new NormalMoments(mean, Matrix.Of(names.Length, names.Length, (i, j) => cells[i][j])),
                    groups
                ),
            ]
        );
    }

    // What the model leaves open is 1 for a variance and 0 for the rest. What it names must have a value.
    private static PopulationMoments OfModel(ModelSource source, int groups, bool standardized)
    {
        ParameterTable table =
            source.Thresholded.Count > 0
                ? throw new SemException(
                    "A population model takes no | lines: cut its variables with the option thresholds."
                )
                : source.Expand(
                    new ModelDefaults
                    {
                        Type = ModelType.Sem,
                        AutoFixFirst = false,
                        AutoFixSingle = false,
                        FixedX = false,
                        Means = true,
                        GroupCount = groups,
                    }
                );
        if (table.Parameters.FirstOrDefault(row => row.User && double.IsNaN(row.Value)) is Parameter open)
        {
            throw new SemException(
                $"The population gives '{open.PlainName}' no value. Write one before it, as in 0.5*x."
            );
        }

        double[] values =
        [
            .. table.Parameters.Select(row =>
                !double.IsNaN(row.Value) ? row.Value
                : row.IsVariance ? 1
                : 0
            ),
        ];
        var structure = new ModelStructure(table.Select(row => row with { Free = false, Value = 0 }));
        return new(table.Observed, [.. structure.Groups.Select(model => Moments(model, table, values, standardized))]);
    }

    private static NormalMoments Moments(PathModel model, ParameterTable table, double[] values, bool standardized)
    {
        Matrix effects = model.Effects(values, forMeans: false)
            ?? throw new SemException("The population's feedback loops imply no covariance matrix.");
        Slot[] variances = [.. model.Covariances.Where(slot => slot.I == slot.J)];
        if (standardized)
        {
            // The total variances are linear in the residual ones.
            Slot[] open = [.. variances.Where(slot => double.IsNaN(table.Parameters[slot.Row].Value))];
            Array.ForEach(open, slot => values[slot.Row] = 0);
            Matrix explained = model.NodeCovariance(values, effects);
            double[] residual = Elimination
                .Inverse(Matrix.Of(open.Length, open.Length, (i, k) => Math.Pow(effects[open[k].I, open[i].I], 2)))
                ?.Times([.. open.Select(slot => 1 - explained[slot.I, slot.I])])
                ?? Vectors.Filled(open.Length, double.NaN);
            foreach ((int i, Slot slot) in open.Index())
            {
                values[slot.Row] = residual[i];
            }
        }

        foreach (Slot slot in variances.Where(slot => !(values[slot.Row] >= -1e-12)))
        {
            throw new SemException(
                $"The population is not positive definite: the residual variance of '{table.Parameters[slot.Row].Lhs}' "
                    + $"is {Wording.Number(values[slot.Row], "G3")}."
            );
        }

        double[] intercepts = new double[model.Nodes];
        Array.ForEach(model.Intercepts, slot => intercepts[slot.I] = values[slot.Row]);
        return new NormalMoments(
            effects.Combine(intercepts)[..model.Observed],
            model.NodeCovariance(values, effects).Corner(model.Observed).Copy()
        );
    }
}
