using System.Xml.Linq;

namespace NativeSem.Tests;

public sealed class ReportTests
{
    private const string Hostile = @"<b>a_b</b> & $x$ |*[c]* \y% {#}";

    private static Fitted Named { get; } = Fit();

    [Fact]
    public void NamesStayTextInHtmlAndSvg()
    {
        XElement page = XElement.Parse($"<div>{Report("html")}</div>"),
            picture = XElement.Parse(
                string.Concat(Named.Ask("plot", "'kind': 'diagram', 'format': 'svg'")["svg"].Texts())
            );
        Assert.Contains($"f by {Hostile}", page.Descendants("td").Select(cell => cell.Value));
        Assert.Contains(Hostile, picture.Elements().Select(text => text.Value));
        Assert.DoesNotContain(
            "b",
            page.Descendants().Concat(picture.Descendants()).Select(element => element.Name.LocalName)
        );
    }

    [Theory]
    [InlineData("markdown", @"| f by &lt;b&gt;a\_b&lt;/b&gt; &amp; \$x\$ \|\*\[c\]\* \\y% \{\#\} |")]
    [InlineData(
        "latex",
        @"f by \textless{}b\textgreater{}a\_b\textless{}/b\textgreater{} \& \$x\$ \textbar{}{*}{[}c{]}{*} \textbackslash{}y\% \{\#\} &"
    )]
    public void NamesAreEscaped(string format, string row) => Assert.Contains(row, Report(format));

    [Fact]
    public void TheParagraphCountsWhatIsMissing()
    {
        Table data = Samples.Survey().Only("x1", "x2", "x3", "x4", "x5", "x6");
        int[] holes =
        [
            .. Enumerable.Range(0, data.Rows).Select(row => data.Columns.Count(column => double.IsNaN(column[row]))),
        ];
        string text = Calls.Fit(Samples.TwoFactors, "'aux': 'z1'", Samples.Survey()).Ask("report")["report"].Texts()[2];
        Assert.Contains(
            FormattableString.Invariant(
                $"{100.0 * holes.Sum() / (6 * data.Rows):F1}% were missing. There were {holes.Count(count => count == 0)} complete rows"
            ),
            text
        );
    }

    [Theory]
    [InlineData("", "", "Zhang")]
    [InlineData("'estimator': 'MLR'", ".scaled", "Yuan and Bentler, 2000")]
    [InlineData("'missing': 'two.stage', 'aux': 'z1'", ".residual", "Browne")]
    [InlineData("'missing': 'robust.two.stage'", ".scaled", "Satorra")]
    [InlineData("'estimator': 'FIGLS'", "", "Rhemtulla")]
    [InlineData("'missing': 'listwise', 'estimator': 'WLSMV'", ".scaled", "Listwise deletion")]
    public void TheParagraphGivesTheTestThatIsValidForTheMethod(string options, string suffix, string phrase)
    {
        Fitted fit = Calls.Fit(Samples.TwoFactors, options, Samples.Survey());
        string text = fit.Ask("report")["report"].Texts()[2];
        Assert.Contains(FormattableString.Invariant($"chi-square(8) = {fit["chisq" + suffix]:F2}, p "), text);
        Assert.Contains(phrase, text);
    }

    [Fact]
    public void AnUnidentifiedModelHasNoReportAndNoReliability()
    {
        Fitted fit = Calls.Fit("f =~ NA*x1 + x2 + x3 + x4", "", Samples.Survey());
        Assert.All((string[])["report", "reliability"], operation =>
            Calls.Refused("not identified", () => fit.Ask(operation))
        );
    }

    private static string Report(string format) =>
        string.Join('\n', Named.Ask("report", $"'format': '{format}'")["report"].Texts());

    private static Fitted Fit()
    {
        Table data = Samples.Survey();
        return Calls.Fit(
            $"f =~ x1 + `{Hostile}` + x3 + x4",
            "",
            data with
            {
                Columns = [.. data.Columns, data["x2"] with { Name = Hostile }],
            }
        );
    }
}
