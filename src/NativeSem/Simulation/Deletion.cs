using System.Text.Json;
using NativeSem.Data;

namespace NativeSem.Simulation;

/// <summary>
/// One independent event of a missing-data design. Rows fall into bins by their rank on the mean of some complete
/// variables, and each bin has a chance for each outcome: a set of variables that go missing.
/// </summary>
/// <param name="On">The conditioning variables. With none, rows are ranked at random.</param>
/// <param name="Cuts">The rising shares of rows at which the bins part.</param>
/// <param name="Outcomes">The sets of variables.</param>
/// <param name="Chances">
/// For each bin, the chance of each outcome. What is left is the chance that nothing goes missing.
/// </param>
internal sealed record Deletion(string[] On, double[] Cuts, string[][] Outcomes, double[][] Chances)
{
    /// <summary>Reads a rule or a list of rules, and checks them against the columns.</summary>
    public static Deletion[] Read(Options options, string option, IReadOnlyList<string> columns)
    {
        Deletion[] all =
        [
            .. (options.Raw(option) is JsonElement rules ? Options.Items(rules) : []).SelectMany(rule =>
                OfRule(Options.Nested(option, rule))
            ),
        ];
        string[] deleted = [.. all.SelectMany(deletion => deletion.Outcomes).SelectMany(outcome => outcome).Distinct()];
        NumericColumns.Require(deleted.Union(all.SelectMany(deletion => deletion.On)), columns);
        return all.SelectMany(deletion => deletion.On).FirstOrDefault(deleted.Contains) is string both
            ? throw new SemException(
                $"'{both}' decides what is missing, so it must stay complete: otherwise the "
                    + "data are not missing at random."
            )
            : all;
    }

    private static IEnumerable<Deletion> OfRule(Options rule)
    {
        if (rule.Raw("forms") is JsonElement forms)
        {
            return [Forms([.. Options.Items(forms).Select(form => Options.AsTexts("forms", form))], rule)];
        }

        (string[] variables, string[] on, bool jointly) = (
            rule.Texts("variables") ?? [],
            rule.Texts("on") ?? [],
            rule.Flag("jointly") ?? false
        );
        (string? mechanism, double? rate) = (
            rule.Choice("mechanism", "mcar", "weak", "strong", "linear", "nonlinear"),
            rule.Number("rate")
        );
        (double[]? probabilities, double[]? cuts) = (rule.Numbers("probabilities"), rule.Numbers("cuts"));
        rule.RejectUnknown();
        string? fault =
            variables.Length == 0 ? "variables, or forms"
            : rate is null == probabilities is null
            || (probabilities is null ? cuts is not null : mechanism is not null)
                ? "either a rate with a mechanism, or probabilities with optional cuts"
            : on.Length == 0 && (probabilities is not null || mechanism is not (null or "mcar"))
                ? "the conditioning variables in 'on'"
            : on.Length > 0 && probabilities is null && mechanism is null or "mcar"
                ? "a mechanism for 'on': weak, strong, linear or nonlinear"
            : null;
        if (fault is not null)
        {
            throw new SemException($"A missing-data rule needs {fault}.");
        }

        if (probabilities is null)
        {
            (cuts, probabilities) = Steps(mechanism, rate!.Value);
        }

        int bins = probabilities.Length;
        cuts ??= [.. Enumerable.Range(1, Math.Max(bins - 1, 0)).Select(k => (double)k / bins)];
        if (
            probabilities.Length != cuts.Length + 1
            || probabilities.Any(chance => chance is < 0 or > 1)
            || cuts.Prepend(0).Zip(cuts.Append(1)).Any(pair => pair.First > pair.Second)
        )
        {
            throw new SemException(
                "A missing-data rule needs chances from 0 to 1, one more than its rising cuts. "
                    + "Linear and nonlinear rates go up to 0.5."
            );
        }

        double[][] chances = [.. probabilities.Select(chance => (double[])[chance])];
        return jointly
            ? [new(on, cuts, [variables], chances)]
            : variables.Select(
                (name, i) =>
                    new Deletion(
                        on.Length == variables.Length ? [on[i]] : on,
                        cuts,
                        [
                            [name],
                        ],
                        chances
                    )
            );
    }

    // Strong and weak are Zhang's (2020); linear and nonlinear are Savalei and Rhemtulla's (2017). Each keeps the rate.
    private static (double[] Cuts, double[] Probabilities) Steps(string? mechanism, double rate) =>
        mechanism switch
        {
            "strong" => ([1 - rate], [0, 1]),
            "weak" => ([0.5], [rate - (Math.Min(rate, 1 - rate) / 2), rate + (Math.Min(rate, 1 - rate) / 2)]),
            "linear" => ([0.5], [0, 2 * rate]),
            "nonlinear" => ([0.25, 0.75], [2 * rate, 0, 2 * rate]),
            _ => ([], [rate]),
        };

    // Each form is a bin of randomly ranked rows, so the forms get their shares exactly.
    private static Deletion Forms(string[][] omitted, Options rule)
    {
        double[] shares = rule.Numbers("shares") ?? [.. omitted.Select(_ => 1.0)];
        rule.RejectUnknown();
        return omitted.Length < 2 || shares.Length != omitted.Length || shares.Any(share => share <= 0)
            ? throw new SemException(
                "forms must list the variables that each of two or more forms omits, and shares "
                    + "a positive number for each."
            )
            : new(
                [],
                [.. shares[..^1].Select((_, k) => shares[..(k + 1)].Sum() / shares.Sum())],
                omitted,
                [.. omitted.Select((_, bin) => omitted.Select((_, form) => form == bin ? 1.0 : 0).ToArray())]
            );
    }
}
