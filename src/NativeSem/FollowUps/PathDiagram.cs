using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>
/// A path diagram in Graphviz's DOT language. Fixed paths are dashed, and those fixed to zero are left out.
/// </summary>
internal static class PathDiagram
{
    public static List<string> Lines(StoredFit fit, bool standardized)
    {
        ParameterTable table = fit.Table;
        double[] values = standardized ? fit.StandardValues(Standard.All) : fit.Parameters.Values;
        string[] names = [.. table.Observed, .. table.Latent],
            labels = fit.Labels;
        List<string> lines =
        [
            "digraph model {",
            "  rankdir=LR;",
            "  node [fontname=Helvetica, fontsize=11];",
            "  edge [fontname=Helvetica, fontsize=9];",
        ];
        for (int group = 0; group < table.GroupCount; group++)
        {
            string Node(string name) => $"g{group + 1}n{Array.IndexOf(names, name) + 1}";
            lines.Add(
                table.GroupCount > 1
                    ? $"  subgraph cluster{group + 1} {{ label={Quoted(labels.ElementAtOrDefault(group) ?? "")};"
                    : "  {"
            );
            lines.AddRange(
                names
                    .Select(
                        (name, i) =>
                            $"    {Node(name)} [label={Quoted(name)}, "
                            + $"shape={(i < table.Observed.Count ? "box" : "ellipse")}];"
                    )
                    .Where(
                        (_, i) =>
                            !table.HasLevels || table.Parameters.Any(row => row.Group == group && row.Lhs == names[i])
                    )
            );
            foreach ((int i, Parameter row) in table.Parameters.Index())
            {
                if (
                    row.Group != group
                    || row.Op > Operator.Covariance
                    || row.Lhs == row.Rhs
                    || row is { Free: false, Exogenous: false, Value: 0 }
                )
                {
                    continue;
                }

                (string from, string to) = row.Op == Operator.Regression ? (row.Rhs, row.Lhs) : (row.Lhs, row.Rhs);
                string text = Wording.Number(values[i], Math.Abs(values[i]) is < 0.005 or > 1e5 ? "G2" : "F2");
                lines.Add(
                    $"    {Node(from)} -> {Node(to)} "
                        + $"[label={Quoted(row.Label is "" or ['.', ..] ? text : $"{row.Label} = {text}")}"
                        + (row.Op == Operator.Covariance ? ", dir=both, constraint=false, color=gray50" : "")
                        + (row.Free ? "" : ", style=dashed")
                        + "];"
                );
            }

            lines.Add("  }");
        }

        lines.Add("}");
        return lines;
    }

    // In a quoted string only the quote and the backslash are special, but Graphviz also reads entities in labels.
    private static string Quoted(string text) =>
        $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("&", "&amp;").ReplaceLineEndings(" ")}\"";
}
