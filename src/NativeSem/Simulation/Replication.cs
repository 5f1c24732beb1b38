using System.Text;
using System.Text.Json;

namespace NativeSem.Simulation;

/// <summary>
/// The outcomes of one replication. As one line of JSON it is what workers return and checkpoints hold.
/// </summary>
internal sealed record Replication(int Condition, int Number, Outcome[] Outcomes)
{
    public static Replication Parse(string line)
    {
        try
        {
            JsonElement root = JsonElement.Parse(line);
            return new Replication(
                root[0].GetInt32(),
                root[1].GetInt32(),
                [
                    .. root.EnumerateArray()
                        .Skip(2)
                        .Select(outcome => new Outcome(
                            Text(outcome[0]),
                            Text(outcome[1]),
                            Text(outcome[2]),
                            [
                                .. outcome
                                    .EnumerateArray()
                                    .Skip(3)
                                    .Select(row => new Finding(
                                        Text(row[0]),
                                        Cell(row[1]),
                                        Cell(row[2]),
                                        Cell(row[3]),
                                        Cell(row[4]),
                                        Cell(row[5])
                                    )),
                            ]
                        )),
                ]
            );
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or FormatException or IndexOutOfRangeException)
        {
            throw new SemException($"This is not the record of a replication: {line[..Math.Min(line.Length, 60)]}");
        }
    }

    /// <summary>
    /// [condition, replication, [analysis, status, message, [term, est, se, lower, upper, p], ...], ...].
    /// </summary>
    public string ToLine()
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartArray();
            json.WriteNumberValue(Condition);
            json.WriteNumberValue(Number);
            Array.ForEach(Outcomes, outcome => Write(json, outcome));
            json.WriteEndArray();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private static string Text(JsonElement cell) => cell.GetString() ?? "";

    private static double Cell(JsonElement cell) =>
        cell.ValueKind == JsonValueKind.Null ? double.NaN : cell.GetDouble();

    private static void Write(Utf8JsonWriter json, Outcome outcome)
    {
        json.WriteStartArray();
        Array.ForEach([outcome.Analysis, outcome.Status, outcome.Message], json.WriteStringValue);
        foreach (Finding finding in outcome.Findings)
        {
            json.WriteStartArray();
            json.WriteStringValue(finding.Term);
            foreach (
                double value in (double[])[finding.Value, finding.Se, finding.Lower, finding.Upper, finding.PValue]
            )
            {
                json.WriteRawValue(
                    double.IsFinite(value) ? Wording.Number(value, "R") : "null",
                    skipInputValidation: true
                );
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}
