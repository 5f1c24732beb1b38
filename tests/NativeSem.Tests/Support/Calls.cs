using System.Text.Json;

namespace NativeSem.Tests;

/// <summary>A fit with the tables that it was given, as a front end keeps it.</summary>
internal sealed record Fitted(TableSet Result, TableSet Given)
{
    public string Warnings => string.Join('\n', Result["warnings"].Texts());

    public double this[string measure] => Result["measures"].Number(measure);

    public double[] Column(string name) => Result["estimates"][name].Values.ToArray();

    public TableSet Inputs(int number = 1)
    {
        var given = Given.Select(table => table.Name == "data" ? table : table with { Name = "given." + table.Name });
        TableSet all = [.. Result, .. given];
        return all.Prefixed($"fit{number}/");
    }

    public TableSet Ask(string operation, string options = "") => Calls.Run(operation, options, [.. Inputs()]);
}

/// <summary>Operations with their options written briefly: the inside of a JSON object, with ' for ".</summary>
internal static class Calls
{
    public static string Json(string options) => "{" + options.Replace('\'', '"').Trim(',', ' ') + "}";

    public static string Quoted(string text) => JsonSerializer.Serialize(text).Replace('"', '\'');

    public static TableSet Run(string operation, string options, params Table[] tables) =>
        Engine.Run(operation, Json(options), [.. tables]);

    public static Fitted Fit(string model, string options, params Table[] data) =>
        new(Run("fit", $"'model': {Quoted(model)}, {options}", data), [.. data]);

    public static void Refused(string pattern, Func<object> call) =>
        Assert.Matches(pattern, Assert.Throws<SemException>(call).Message);
}
