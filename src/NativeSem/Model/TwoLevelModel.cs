using System.Text.RegularExpressions;
using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>
/// A model written in the blocks "level: 1" and "level: 2". Its table holds the levels as it would two groups.
/// </summary>
internal sealed partial class TwoLevelModel
{
    private readonly WrittenModel[] levels;
    private readonly Relation[] relations;

    private TwoLevelModel(ParsedModel[] blocks, IEnumerable<Relation> relations)
    {
        if (
            blocks
                .SelectMany(block => block.Elements)
                .FirstOrDefault(element => element.Modifiers is { LabelsRefer: true })
            is Element equal
        )
        {
            throw equal.Place.Error("equal() does not go with levels. Give both parameters one label.");
        }

        levels = Array.ConvertAll(blocks, block => new WrittenModel(new(block.Elements, [])));
        this.relations = [.. relations];
        Roles = new([
            .. blocks
                .SelectMany(block => block.Elements)
                .Select(element => new Parameter(element.Lhs, element.Op, element.Rhs, 0) { User = true }),
        ]);
        if (levels.SelectMany(level => level.Roles.Observed).FirstOrDefault(Roles.Latent.Contains) is string factor)
        {
            throw new SemException(
                $"'{factor}' is a factor at one level, but has no indicators at the other, where it is used."
            );
        }
    }

    public VariableRoles Roles { get; }

    /// <summary>Whether a variable only predicts at one level, but is modelled at the other.</summary>
    public bool HasHalfCovariates => levels.Any(level => level.Roles.Covariates.Except(Roles.Covariates).Any());

    /// <summary>The model, or null if the text has no levels.</summary>
    public static TwoLevelModel? Parse(string text)
    {
        Group[] headers =
        [
            .. Header().Matches(text).Select(match => match.Groups["header"]).Where(header => header.Success),
        ];
        if (headers.Length == 0)
        {
            return null;
        }

        string[] names = [.. headers.Select(header => header.Value.Split(':')[1].Trim().ToLowerInvariant())];
        if (
            names.Length != 2
            || names[0] == names[1]
            || names.Any(name => char.IsDigit(name[0]) && name is not ("1" or "2"))
        )
        {
            throw new SemException(
                $"The model has the levels {Wording.Names(names)}. Only two are supported: write 'level: 1' for "
                    + "within clusters and 'level: 2' for between them, once each."
            );
        }

        // The rest is blanked out, so that messages name the right line and column.
        ParsedModel Part(int start, int end) =>
            ModelParser.Parse(
                string.Concat(text[..start].Select(c => c is '\n' or '\r' ? c : ' ')) + text[start..end],
                "the model"
            );
        ParsedModel[] parts =
        [
            Part(0, headers[0].Index),
            Part(headers[0].Index + headers[0].Length, headers[1].Index),
            Part(headers[1].Index + headers[1].Length, text.Length),
        ];
        return parts[0].Elements.Count > 0
            ? throw parts[0].Elements[0].Place.Error("this formula comes before the first level. Move it into one.")
            : new(
                names[0] is "2" or "between" || names[1] is "1" or "within" ? [parts[2], parts[1]] : parts[1..],
                parts.SelectMany(part => part.Relations)
            );
    }

    public ParameterTable Expand(ModelDefaults defaults)
    {
        if (
            defaults.CodedLoadings
            || defaults.CodedIntercepts
            || defaults.MarkerIntZero
            || defaults.GroupEqual.Count > 0
        )
        {
            throw new SemException(
                "effect.coding, marker.int.zero and group.equal do not go with levels. Use labels and constraints."
            );
        }

        ParameterTable[] tables = Array.ConvertAll(levels, level =>
            level.Expand(defaults with { GroupCount = 1, Means = true })
        );

        // What both levels have keeps its mean between the clusters.
        bool IsShared(string name) => tables.All(table => table.Observed.Contains(name));
        Parameter[] rows =
        [
            .. tables[0]
                .Parameters.Select(row =>
                    row is { Op: Operator.Intercept, User: false }
                    && (IsShared(row.Lhs) || (Roles.Latent.Contains(row.Lhs) && tables[1].Latent.Contains(row.Lhs)))
                        ? row with
                        {
                            Free = false,
                            Exogenous = false,
                            Value = 0,
                        }
                        : row
                ),
            .. tables[1].Parameters.Select(row => row with { Group = 1 }),
        ];
        EqualRows.SpreadFixedValues(rows, []);
        return new(
            rows,
            Roles.Observed,
            Roles.Latent,
            Roles.Covariates,
            2,
            new([], relations, RowLabels.ByPosition) { HasLevels = true }
        );
    }

    [GeneratedRegex(
        @"[#!][^\r\n]*|(?<=^|[;\r\n])[^\S\r\n]*(?<header>level[^\S\r\n]*:[^\S\r\n]*\w+)(?![\w.]|[^\S\r\n]*[+~:])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Header();
}
