using NativeSem.Plots;

namespace NativeSem.Tests;

public sealed class DiagramTests
{
    private static readonly Table Data = Samples.Correlated(300, 25, 0.05);

    [Fact]
    public void FactorsStandInARowOverTheirItems()
    {
        Dictionary<string, Point> at = Places(
            string.Join(
                ';',
                Enumerable
                    .Range(0, 5)
                    .Select(f => $"f{f} =~ " + string.Join('+', Enumerable.Range(1, 5).Select(j => $"x{(5 * f) + j}")))
            )
        );
        Assert.Single(Enumerable.Range(0, 5).Select(f => at[$"f{f}"].Y).Distinct());
        Assert.All(Enumerable.Range(0, 5), f => Assert.Equal(at[$"x{(5 * f) + 3}"].X, at[$"f{f}"].X, 1e-6));
        Assert.True(at["f0"].Y > at["x1"].Y);
    }

    [Fact]
    public void PathsRunFromLeftToRightAndWavesKeepTheirRows()
    {
        Dictionary<string, Point> at = Places("x3 + x4 ~ x1 + x2; x5 + x6 ~ x3 + x4; x3 ~~ x4");
        Assert.True(at["x1"].X < at["x3"].X && at["x3"].X < at["x5"].X);
        Assert.Equal((at["x3"].X, at["x1"].Y), (at["x4"].X, at["x5"].Y));
    }

    [Fact]
    public void AnyModelIsDrawnOnItsPageWithEveryVariableAndNoLabelOnAnother()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            int factors = random.Next(4),
                next = 1;
            List<string> lines =
            [
                .. Enumerable
                    .Range(0, factors)
                    .Select(f =>
                        $"f{f} =~ "
                        + string.Join('+', Enumerable.Range(0, 3 + random.Next(3)).Select(_ => $"x{next++}"))
                    ),
            ];
            string[] nodes =
            [
                .. Enumerable.Range(0, factors).Select(f => $"f{f}"),
                .. Enumerable.Range(20, 2 + random.Next(2)).Select(j => $"x{j}"),
            ];
            random.Shuffle(nodes);
            lines.AddRange(
                nodes
                    .Skip(1)
                    .Select(
                        (node, i) =>
                            $"{node} ~ "
                            + string.Join('+', nodes[..(i + 1)].Where((_, j) => j == i || random.Next(2) == 0))
                    )
            );
            lines.AddRange(factors > 1 && trial % 3 == 0 ? ["x2 ~~ x6"] : []);
            Dictionary<string, Point> at = Places(string.Join(';', lines));
            Assert.All(nodes, node => Assert.Contains(node, at));
        }
    }

    [Fact]
    public void AFeedbackLoopAndAModelOfCovariancesAreDrawn()
    {
        Assert.Contains("x4", Places("x1 ~ x2 + x3; x2 ~ x1 + x4"));
        Assert.Contains("x3", Places("x1 ~~ x2 + x3; x2 ~~ x3"));
    }

    // Also checks that no two texts overlap, and that all lie on the page.
    private static Dictionary<string, Point> Places(string model)
    {
        TableSet plot = Calls.Fit(model, "", Data).Ask("plot", "'kind': 'diagram', 'format': 'flat'");
        (Table labels, Table page) = (plot["labels"], plot["figure"]);
        (string Text, Box Room)[] texts =
        [
            .. Enumerable
                .Range(0, labels.Rows)
                .Where(i => labels["align"][i] == 0.5)
                .Select(i =>
                    (
                        labels["text"].Text(i)!,
                        Box.Around(
                            new(labels["x"][i], labels["y"][i]),
                            Label.Width(labels["text"].Text(i)!, labels["size"][i]),
                            labels["size"][i]
                        )
                    )
                ),
        ];
        foreach ((int i, (string text, Box room)) in texts.Index())
        {
            Assert.True(
                room is { Left: > 0, Bottom: > 0 }
                    && room.Right < page.Number("width")
                    && room.Top < page.Number("height"),
                model
            );
            Assert.False(texts[..i].Any(other => other.Room.Meets(room)), $"'{text}' collides in {model}");
        }

        return texts.DistinctBy(one => one.Text).ToDictionary(one => one.Text, one => one.Room.Centre);
    }
}
