namespace NativeSem.Reports;

/// <summary>
/// Rows of plain text under a title. The first column is aligned to the left, and the others to the right.
/// </summary>
internal sealed record TextTable(string Title, string[] Header, IReadOnlyList<string[]> Rows);

/// <summary>Writes plain text in a markup language. Whatever it is given stays text, users' names above all.</summary>
internal abstract class Markup
{
    /// <summary>Stands for χ² in a text. It is a control character, which no name that has been shown holds.</summary>
    public const string ChiSquare = "\u0001";

    public static Markup Html { get; } = new HtmlMarkup();

    public static Markup Named(string? format) =>
        format switch
        {
            "html" => Html,
            "latex" => new LatexMarkup(),
            _ => new MarkdownMarkup(),
        };

    public string Escape(string text) => string.Concat(text.Select(Escape));

    public abstract IEnumerable<string> Heading(string text);

    public virtual IEnumerable<string> Paragraph(string text) => [Escape(text), ""];

    public abstract IEnumerable<string> Table(TextTable table);

    protected abstract string Escape(char letter);

    private sealed class MarkdownMarkup : Markup
    {
        public override IEnumerable<string> Heading(string text) => ["## " + Escape(text), ""];

        public override IEnumerable<string> Table(TextTable table)
        {
            string Row(string[] cells) => $"| {string.Join(" | ", cells.Select(Escape))} |";
            return
            [
                .. table.Title.Length == 0 ? [] : (string[])["### " + Escape(table.Title), ""],
                Row(table.Header),
                "|:--|" + string.Concat(Enumerable.Repeat("--:|", table.Header.Length - 1)),
                .. table.Rows.Select(Row),
                "",
            ];
        }

        // Some dialects take no backslash before the characters of HTML, but all of them take its entities.
        protected override string Escape(char letter) =>
            letter switch
            {
                '\u0001' => "chi-square",
                '<' => "&lt;",
                '>' => "&gt;",
                '&' => "&amp;",
                '\\' or '`' or '*' or '_' or '[' or ']' or '|' or '#' or '$' or '~' or '^' or '@' or '{' or '}' =>
                    $"\\{letter}",
                _ => $"{letter}",
            };
    }

    private sealed class HtmlMarkup : Markup
    {
        public override IEnumerable<string> Heading(string text) => [$"<h2>{Escape(text)}</h2>"];

        public override IEnumerable<string> Paragraph(string text) => [$"<p>{Escape(text)}</p>"];

        public override IEnumerable<string> Table(TextTable table)
        {
            string Cell(string tag, string text, bool isFirst) =>
                $"<{tag} style=\"text-align:{(isFirst ? "left" : "right;white-space:nowrap")}\">{Escape(text)}</{tag}>";
            string Row(string tag, string[] cells) =>
                $"<tr>{string.Concat(cells.Select((text, j) => Cell(tag, text, j == 0)))}</tr>";
            return
            [
                "<table cellpadding=\"3\">"
                    + (table.Title.Length == 0 ? "" : $"<caption>{Escape(table.Title)}</caption>"),
                $"<thead>{Row("th", table.Header)}</thead><tbody>",
                .. table.Rows.Select(row => Row("td", row)),
                "</tbody></table>",
            ];
        }

        protected override string Escape(char letter) =>
            letter switch
            {
                '\u0001' => "&#967;&#178;",
                '<' => "&lt;",
                '>' => "&gt;",
                '&' => "&amp;",
                '"' => "&quot;",
                '\'' => "&#39;",
                '\ufffe' or '\uffff' => "?",
                _ => $"{letter}",
            };
    }

    private sealed class LatexMarkup : Markup
    {
        private const int RowsOnPage = 40;

        public override IEnumerable<string> Heading(string text) => [$"\\subsection*{{{Escape(text)}}}", ""];

        // It needs no package, so a long table is cut into pages.
        public override IEnumerable<string> Table(TextTable table)
        {
            string Row(string[] cells) =>
                string.Join(
                    " & ",
                    cells.Select(cell =>
                        cell is ['-', >= '.' and <= '9', ..] ? "$-$" + Escape(cell[1..]) : Escape(cell)
                    )
                ) + @" \\";
            return table
                .Rows.Chunk(RowsOnPage)
                .SelectMany(rows =>
                    (string[])
                        [
                            @"\begin{center}\small",
                            $"\\begin{{tabular}}{{l{new string('r', table.Header.Length - 1)}}}",
                            .. table.Title.Length == 0
                                ? []
                                : (string[])
                                    [$"\\multicolumn{{{table.Header.Length}}}{{l}}{{{Escape(table.Title)}}} \\\\"],
                            @"\hline",
                            Row(table.Header),
                            @"\hline",
                            .. rows.Select(Row),
                            @"\hline",
                            @"\end{tabular}",
                            @"\end{center}",
                            "",
                        ]
                );
        }

        protected override string Escape(char letter) =>
            letter switch
            {
                '\u0001' => @"$\chi^2$",
                '\\' => @"\textbackslash{}",
                '~' => @"\textasciitilde{}",
                '^' => @"\textasciicircum{}",
                '<' => @"\textless{}",
                '>' => @"\textgreater{}",
                '|' => @"\textbar{}",
                '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
                '[' or ']' or '*' or '`' or '"' => $"{{{letter}}}",
                _ => $"{letter}",
            };
    }
}
