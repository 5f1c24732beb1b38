using System.Text.Json;
using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Estimation;
using NativeSem.Imputation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Reports;

namespace NativeSem;

/// <summary>
/// The operation "sensitivity": imputes once, then shifts the imputed values and pools the model at each shift.
/// </summary>
internal static class SensitivityOperation
{
    public static TableSet Run(Request request)
    {
        (Options given, Table data, Work work) = (request.Options, request.Tables["data"], request.Work);
        ImputationSettings settings = ImputationOptions.Read(given);
        FitOptions options = FitOptions.Read(given) with { Aux = [], Imputed = true, Test = "none" };
        (JsonElement? shift, JsonElement? within, string[] names) = (
            given.Raw("shift"),
            given.Raw("shift.group"),
            given.Distinct("shift.variables")
        );
        double level = given.Probability("level") ?? 0.95;
        given.RejectUnknown();
        var model = AskedModel.Read(options, request.Tables.Find("model"));
        var imputation = new ImputationPlan(data, settings);
        var grid = new ShiftGrid(imputation, Shifts(shift, names), Chosen(within, data, options));
        var shifted = new Dictionary<string, Column>[settings.Count][];
        ImputedData imputed = Imputer.Run(imputation, work, (i, chains) =>
            shifted[i] = [.. grid.Steps.Select((_, step) => grid.Columns(chains, step))]
        );
        (Table[] completed, List<string> warnings, int zero) = (
            imputed.Completed(data),
            [.. imputed.Warnings],
            Array.IndexOf(grid.Steps, 0)
        );
        (Plan Plan, Findings Found) At(int step, FitOptions chosen)
        {
            TableSet tables =
            [
                .. completed.Select(
                    (table, i) =>
                        table with
                        {
                            Columns =
                            [
                                .. table.Columns.Select(column =>
                                    shifted[i][step].GetValueOrDefault(column.Name, column)
                                ),
                            ],
                        }
                ),
            ];
            Plan plan = Pipeline.Prepare(model with { Options = chosen }, tables, work);
            return (plan, Pipeline.Run(plan));
        }

        // Every step has its factors point as those without a shift do.
        (Plan plain, Findings atZero) = At(zero, options);
        warnings.AddRange([.. plain.Data.Warnings, .. atZero.Warnings]);
        Estimate[] Step(int step)
        {
            (Plan plan, Findings found) =
                step == zero ? (plain, atZero) : At(step, options with { Reference = Orientation.Of(atZero.State) });
            warnings.AddRange(
                found
                    .Warnings.Except(atZero.Warnings)
                    .Select(warning => $"At the shift {Wording.Number(grid.Steps[step])}: {warning}")
            );
            return plan.Table.Parameters.Count != plain.Table.Parameters.Count
                    ? throw new SemException(
                        $"The shift {Wording.Number(grid.Steps[step])} leaves an item with other categories. Use "
                            + "smaller shifts, or merge rare categories."
                    )
                : found.Converged ? found.Estimates
                : Array.ConvertAll(found.Estimates, _ => new Estimate(double.NaN, double.NaN));
        }

        return
        [
            .. Tables(plain.Table, grid.Steps, [.. grid.Steps.Select((_, step) => Step(step))], level),
            FitTables.Values("impute", ("m", settings.Count), ("seed", settings.Seed)),
            Table.OfTexts("warnings", warnings.Distinct()),
        ];
    }

    private static (string Name, double[] Shifts)[] Shifts(JsonElement? shift, string[] names)
    {
        static double[] Numbers(JsonElement value) =>
            [.. Options.Items(value).Select(item => Options.AsNumber("shift", item) + 0)];
        (string, double[])[] asked = shift is { ValueKind: JsonValueKind.Object } map
            ?
            [
                .. map.EnumerateObject()
                    .DistinctBy(entry => entry.Name)
                    .Where(_ => names.Length == 0)
                    .Select(entry => (entry.Name, Numbers(entry.Value))),
            ]
            :
            [
                .. names.Select(name =>
                    (name, shift is JsonElement grid ? Numbers(grid) : [-1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1])
                ),
            ];
        return asked.Length > 0
            ? asked
            : throw new SemException(
                "Say which columns to shift: either as a map from columns to their shifts in shift, or in "
                    + "shift.variables."
            );
    }

    // A label of the fit's groups, or a map from one column to its value.
    private static bool[] Chosen(JsonElement? within, Table data, FitOptions options)
    {
        (string? name, JsonElement? value) =
            within is { ValueKind: JsonValueKind.Object } map && map.EnumerateObject().ToArray() is [JsonProperty one]
                ? (one.Name, one.Value)
                : (options.Group, within);
        if (value is not JsonElement asked)
        {
            return [.. Enumerable.Repeat(true, data.Rows)];
        }

        Column column = NumericColumns.Find(
            data,
            [
                name
                    ?? throw new SemException(
                        "shift.group takes a label of the option group, or a map from one column to its value."
                    ),
            ]
        )[0];
        string label = FitOptions.Label(asked);
        bool[] chosen =
        [
            .. Enumerable
                .Range(0, data.Rows)
                .Select(row =>
                    !double.IsNaN(column[row])
                    && (column.Text(row) == label || options.Codebook.Group(column, column[row]) == label)
                ),
        ];
        return chosen.Contains(true) ? chosen : throw new SemException($"No row has '{label}' in '{name}'.");
    }

    private static Table[] Tables(ParameterTable table, double[] shifts, Estimate[][] steps, double level)
    {
        Table[] frames = Array.ConvertAll(steps, estimates =>
            (Table)EstimateFrame.Of("sensitivity", table).Inference("est", estimates, level, pooled: true, null)
        );
        Estimate[] atZero = steps[Array.IndexOf(shifts, 0)];
        double Tips(int row, int direction) =>
            atZero[row].Se > 0
                ? TippingPoint.Of(shifts, Array.ConvertAll(steps, estimates => estimates[row]), level, direction)
                : double.NaN;
        return
        [
            new Table(
                "sensitivity",
                [
                    Column.OfNumbers(
                        "shift",
                        shifts.SelectMany(shift => Enumerable.Repeat(shift, frames[0].Rows)).ToArray()
                    ),
                    .. frames[0]
                        .Columns.Select(
                            (column, j) =>
                                column with
                                {
                                    Values = frames.SelectMany(frame => frame.Columns[j].Values.ToArray()).ToArray(),
                                }
                        ),
                ]
            ),
            EstimateFrame
                .Of("tipping", table)
                .Number("est", row => atZero[row].Value)
                .Number("pvalue", row => atZero[row].PValue)
                .Number("tips.below", row => Tips(row, -1))
                .Number("tips.above", row => Tips(row, 1)),
        ];
    }
}
