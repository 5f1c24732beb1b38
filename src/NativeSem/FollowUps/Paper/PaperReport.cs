using NativeSem.Model;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>A fit as it goes into a paper: the methods paragraph, the table of estimates and the references.</summary>
/// <param name="fit">The fit.</param>
/// <param name="standardized">Whether to add the standardised estimates.</param>
/// <param name="level">The intervals' coverage.</param>
/// <param name="digits">The decimals of estimates.</param>
internal sealed class PaperReport(StoredFit fit, bool standardized, double level, int digits)
{
    private readonly ParameterTable table = fit.Table;

    public List<string> Lines(Markup markup)
    {
        fit.RequireIdentified("report");
        var methods = new MethodsText(fit);
        List<string> lines = [.. markup.Heading("Method"), .. markup.Paragraph(methods.Write())];
        lines.AddRange(
            fit.Tables["warnings"]
                .Texts()
                .SelectMany(warning => markup.Paragraph("Warning: " + Spelling.Apply(warning, null)))
        );
        lines.AddRange([
            .. markup.Heading("Estimates"),
            .. Tables().SelectMany(markup.Table),
            .. markup.Paragraph(Note()),
        ]);
        lines.AddRange(methods.Cited.Count == 0 ? [] : markup.Heading("References"));
        lines.AddRange(
            methods.Cited.Select(source => source.Entry).Order(StringComparer.Ordinal).SelectMany(markup.Paragraph)
        );
        return lines;
    }

    private static string Name(Parameter row) =>
        row.Op switch
        {
            Operator.Loading => $"{row.Lhs} by {row.Rhs}",
            Operator.Regression => $"{row.Lhs} on {row.Rhs}",
            Operator.Covariance => row.IsVariance ? $"Variance of {row.Lhs}" : $"{row.Lhs} with {row.Rhs}",
            Operator.Intercept => $"Intercept of {row.Lhs}",
            Operator.Threshold => $"Threshold {row.Cell.ThresholdNumber} of {row.Lhs}",
            _ => $"Scale of {row.Lhs}",
        } + (row.Label is "" or ['.', ..] ? "" : $" ({row.Label})");

    private string Note() =>
        "Note. \"By\" marks a loading, \"on\" a regression and \"with\" a covariance. The variances and covariances "
        + "of dependent variables are those of their residuals. Estimates without an error are fixed, or follow "
        + "from others."
        + (
            standardized
                ? " Std. is the fully standardised estimate; errors, intervals and tests are those of the "
                    + "unstandardised one."
                : ""
        );

    private IEnumerable<TextTable> Tables()
    {
        Table frame = EstimateReports.Estimates(fit, standardized, fmi: false, level);
        string[] header =
        [
            "Parameter",
            "Estimate",
            "SE",
            $"{Wording.Number(100 * level, "G4")}% CI",
            "p",
            .. standardized ? ["Std."] : (string[])[],
            .. fit.HasFractions ? ["FMI"] : (string[])[],
        ];
        string[] Cells(string name, int row)
        {
            string Number(string column) => PaperNumbers.Rounded(frame[column][row], digits);
            string Share(string column) => PaperNumbers.Rounded(Math.Round(frame[column][row], digits), digits);
            bool isFixed = frame["se"][row] == 0;
            return
            [
                Spelling.Apply(name, null),
                Number("est"),
                .. isFixed
                    ? ["", "", ""]
                    : (string[])
                        [
                            Number("se"),
                            $"{Number("ci.lower")} to {Number("ci.upper")}",
                            PaperNumbers.Probability(frame["pvalue"][row]),
                        ],
                .. standardized ? [Share("std.all")] : (string[])[],
                .. fit.HasFractions ? [isFixed ? "" : Share("fmi")] : (string[])[],
            ];
        }

        string[] labels = fit.Labels;
        foreach (
            IGrouping<int, (int Index, Parameter Item)> group in table
                .Parameters.Index()
                .GroupBy(row => row.Item.Group)
                .OrderBy(group => group.Key)
        )
        {
            yield return new(
                table.GroupCount == 1
                    ? ""
                    : $"{(table.HasLevels ? $"Level {group.Key + 1}" : "Group")}: "
                        + $"{Spelling.Apply(labels[group.Key], null)}",
                header,
                [
                    .. ParameterListing
                        .Sections.SelectMany(section =>
                            group.Where(row => !row.Item.Exogenous && section.Holds(row.Item))
                        )
                        .Select(row => Cells(Name(row.Item), row.Index)),
                ]
            );
        }

        if (table.Definitions.Count > 0)
        {
            yield return new(
                "Defined parameters",
                header,
                [
                    .. table.Definitions.Select(
                        (one, i) => Cells($"{one.Name} := {one.Text}", table.Parameters.Count + i)
                    ),
                ]
            );
        }
    }
}
