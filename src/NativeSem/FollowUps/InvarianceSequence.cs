using NativeSem.Analysis;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>
/// One model of the sequence: the kinds of parameter that its groups share, and lines that identify it.
/// </summary>
internal sealed record InvarianceStep(string Name, string[] Equal, string[] Lines);

/// <summary>
/// The nested models of a study of measurement invariance. Ordinal items follow Wu and Estabrook (2016): once an item's
/// thresholds are equal, they identify its intercept and scale in the later groups, which must then be freed.
/// </summary>
/// <param name="configural">The model without equalities.</param>
internal sealed class InvarianceSequence(Plan configural)
{
    private static readonly string[] Kinds = ["thresholds", "loadings", "intercepts", "residuals"];

    private readonly Parameter[] rows =
    [
        .. configural.Table.Parameters.Where(row => row is { Group: 0, Hidden: false }),
    ];

    private readonly HashSet<Cell> exempt = GroupEquality.Exempt(
        configural.Table.Parameters,
        configural.Options.Defaults
    );

    public List<string> Notes { get; } = [];

    private IEnumerable<Parameter> Loadings => rows.Where(row => row.Op == Operator.Loading);

    public List<InvarianceStep> Steps()
    {
        Check();
        List<string> shown = [.. Kinds];
        string[] kinds = configural.Data.IsOrdinal ? Kinds : Kinds[1..];
        if (
            Loadings
                .Where(row => Thresholds(row.Rhs).Any())
                .Select(row => row.Lhs)
                .FirstOrDefault(factor =>
                    Loadings.Where(row => row.Lhs == factor).All(row => Thresholds(row.Rhs).Count() == 1)
                )
            is string binary
        )
        {
            shown.RemoveRange(0, 2);
            Notes.Add(
                $"The items of '{binary}' are binary, so their thresholds, loadings and intercepts can only be tested "
                    + "together. The step 'intercepts' does that."
            );
        }

        if (!configural.HasMeans && !configural.Data.IsOrdinal)
        {
            shown.Remove("intercepts");
            Notes.Add("The model has no means, so its intercepts are not tested.");
        }

        if (
            rows.Where(row => row is { Free: true, Label.Length: > 0 }).Select(row => $"{row.Cell}").ToArray()
            is [_, ..] labelled
        )
        {
            Notes.Add($"Parameters with labels follow their labels at every step: {Wording.Names(labelled)}.");
        }

        if (configural.Data.IsOrdinal && configural.Route.Method.Scaling is not null)
        {
            Notes.Add(
                "The robust indices of ordinal items measure only their correlations, so their changes do not show "
                    + "unequal thresholds or intercepts. Judge those steps by the test."
            );
        }

        if (configural.Data.IsOrdinal && !configural.Options.Defaults.Theta)
        {
            shown.Remove("residuals");
            Notes.Add(
                "Equal residual variances of ordinal items need parameterization = 'theta', so that step is left out."
            );
        }

        return
        [
            new("configural", [], []),
            .. kinds
                .Select((kind, i) => new InvarianceStep(kind, kinds[..(i + 1)], [.. Lines(kinds[..(i + 1)])]))
                .Where(step => shown.Contains(step.Name)),
        ];
    }

    private static string Quoted(string name) =>
        name.All(char.IsAsciiLetterOrDigit) && char.IsLetter(name[0]) ? name : $"`{name}`";

    private IEnumerable<Parameter> Thresholds(string name) =>
        rows.Where(row => row.Op == Operator.Threshold && row.Lhs == name);

    private void Check()
    {
        if (configural.Table.GroupCount < 2 || configural.Table.HasLevels || configural.Table.Latent.Count == 0)
        {
            throw new SemException(
                "A study of invariance needs a model with factors, and two or more groups in the option group."
            );
        }

        if (configural.Route.Method.Test == "none")
        {
            throw new SemException("A study of invariance needs the tests that test = 'none' leaves out.");
        }

        if (
            Array.Find(rows, row =>
                row.User
                && configural.Data.Ordinal.Contains(row.Lhs)
                && (row.IsVariance || row.Op is Operator.Intercept or Operator.Scale)
            )
            is Parameter own
        )
        {
            throw new SemException(
                $"invariance() sets the intercepts and scales of ordinal items itself, so leave '{own.Cell}' out of "
                    + "the model. To keep one free across groups, name it in group.partial."
            );
        }

        if (Loadings.FirstOrDefault(row => !row.Free && exempt.Contains(row.Cell.Key)) is Parameter marker)
        {
            throw new SemException(
                $"group.partial cannot free '{marker.Cell}', which is fixed. If it sets the factor's scale, list "
                    + "another item first, or use std.lv = TRUE."
            );
        }
    }

    private IEnumerable<string> Lines(string[] equal)
    {
        string Later(int value, bool free) =>
            free
                ? $"c({value}{string.Concat(Enumerable.Repeat(", NA", configural.Table.GroupCount - 1))})"
                : $"{value}";
        bool Holds(string kind, Cell cell) => equal.Contains(kind) && !exempt.Contains(cell.Key);
        foreach (string item in configural.Data.Ordinal)
        {
            // One equal threshold identifies the intercept. The scale needs a second one, or an equal loading.
            int anchors = Thresholds(item).Count(row => Holds("thresholds", row.Cell));
            bool isScaled =
                anchors > 1 || (anchors == 1 && Loadings.Any(row => row.Rhs == item && Holds("loadings", row.Cell)));
            string name = Quoted(item),
                scale = configural.Options.Defaults.Theta ? "~~" : "~*~";
            yield return $"{name} ~ "
                + $"{Later(0, anchors > 0 && !Holds("intercepts", new(item, Operator.Intercept, "")))}*1";
            yield return $"{name} {scale} "
                + $"{Later(1, isScaled && !Holds("residuals", new(item, Operator.Covariance, item)))}*{name}";
        }

        // The factors below a factor of factors have free intercepts, which leave its mean nothing to do.
        foreach (
            string factor in configural.Table.Latent.Where(factor =>
                equal.Contains("intercepts")
                && Loadings.Where(row => row.Lhs == factor).All(row => configural.Table.Latent.Contains(row.Rhs))
                && !rows.Any(row => row is { Op: Operator.Intercept, User: true } && row.Lhs == factor)
            )
        )
        {
            yield return $"{Quoted(factor)} ~ 0*1";
        }
    }
}
