using NativeSem.Reports;

namespace NativeSem.Plots;

/// <summary>A figure as SVG, for notebooks and for hosts without a device of their own.</summary>
internal static class Svg
{
    public static IEnumerable<string> Lines(Figure figure)
    {
        static string N(double value) => Wording.Number(value, "0.##");
        static string Paint(string colour) => colour.Length == 0 ? "none" : colour;
        string Y(double y) => N(figure.Height - y);
        (Panel page, string width, string height) = (figure.Flat().Panels[0], N(figure.Width), N(figure.Height));
        yield return $"<svg xmlns='http://www.w3.org/2000/svg' width='{width}pt' height='{height}pt' "
            + $"viewBox='0 0 {width} {height}' font-family='Helvetica, Arial, sans-serif' "
            + "style='max-width:100%;height:auto' role='img'>";
        yield return $"<rect width='{width}' height='{height}' fill='{Colours.White}'/>";
        foreach ((Box box, string fill) in page.Cells)
        {
            yield return $"<rect x='{N(box.Left)}' y='{Y(box.Top)}' width='{N(box.Width)}' height='{N(box.Height)}' "
                + $"fill='{fill}'/>";
        }

        foreach (Stroke stroke in page.Strokes)
        {
            yield return $"<polyline points='{string.Join(' ', stroke.Points.Select(at => $"{N(at.X)},{Y(at.Y)}"))}' "
                + $"fill='{Paint(stroke.Fill)}' stroke='{Paint(stroke.Colour)}' "
                + $"stroke-width='{N(stroke.Width)}'{(stroke.Dashed ? " stroke-dasharray='3 2'" : "")}/>";
            foreach (Point at in stroke.Dots ? stroke.Points : [])
            {
                yield return $"<circle cx='{N(at.X)}' cy='{Y(at.Y)}' r='{N(1 + stroke.Width)}' "
                    + $"fill='{stroke.Colour}'/>";
            }
        }

        foreach (Label label in page.Labels)
        {
            string anchor = label.Align switch
            {
                0 => "start",
                1 => "end",
                _ => "middle",
            };
            yield return "<text "
                + $"transform='translate({N(label.At.X)},{Y(label.At.Y)}){(label.Upright ? " rotate(-90)" : "")}' "
                + $"dy='0.35em' font-size='{N(label.Size)}' text-anchor='{anchor}' "
                + $"fill='{label.Colour}'>{Markup.Html.Escape(label.Text)}</text>";
        }

        yield return "</svg>";
    }
}
