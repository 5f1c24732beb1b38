// The main job through the NuGet package. The argument is the path of bfi.csv.
using System.Text.Json;
using NativeSem;

string[][] lines = [.. File.ReadLines(args[0]).Select(line => line.Split(','))];
Column[] columns =
[
    .. lines[0]
        .Select(
            (name, j) =>
                Column.OfNumbers(
                    name,
                    lines.Skip(1).Select(cells => cells[j] == "" ? double.NaN : double.Parse(cells[j])).ToArray()
                )
        ),
];
string[] model = [.. "ACENO".Select(f => $"f{f} =~ {f}1 + {f}2 + {f}3 + {f}4 + {f}5")];

TableSet fit = Engine.Run("fit", JsonSerializer.Serialize(new { type = "cfa", model }), [new Table("data", columns)]);
Console.WriteLine($"rmsea.corrected = {fit["measures"].Number("rmsea.corrected"):F4}");
