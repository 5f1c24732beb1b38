using System.Text.Json;

namespace NativeSem;

/// <summary>An option as the manual lists it. A default is described here only if it is no plain value.</summary>
internal sealed record Option(string Name, string Help = "", string Default = "")
{
    /// <summary>The values that it takes. The method that reads it fills that in.</summary>
    public string Takes { get; init; } = "";

    public static implicit operator Option(string name) => new(name);
}

/// <summary>
/// The JSON options of a call. Underscores in a name stand for dots, and null means "not given". The options that an
/// operation reads are the ones it knows: <see cref="RejectUnknown"/> refuses the rest.
/// </summary>
internal sealed class Options
{
    private readonly Dictionary<string, JsonElement> given = [];
    private readonly OrderedDictionary<string, Option> known = [];

    public Options(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object)
        {
            throw new SemException("The options must be a JSON object.");
        }

        Root = root;
        foreach (JsonProperty property in root.EnumerateObject())
        {
            string name = property.Name.Replace('_', '.').TrimEnd('.');
            if (property.Value.ValueKind != JsonValueKind.Null && !given.TryAdd(name, property.Value))
            {
                throw new SemException($"The option '{name}' is given twice.");
            }
        }
    }

    public JsonElement Root { get; }

    /// <summary>The options that have been read, which is how they are declared.</summary>
    public IEnumerable<Option> Declared => known.Values;

    public static Options Parse(string? json)
    {
        try
        {
            JsonElement root = JsonElement.Parse(string.IsNullOrWhiteSpace(json) ? "{}" : json);
            if (json is not null && json.Contains("\\u", StringComparison.Ordinal))
            {
                DecodeStrings(root);
            }

            return new Options(root);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            throw new SemException($"The options are not valid JSON: {error.Message}");
        }
    }

    public static SemException Invalid(string name, string expected, JsonElement value)
    {
        string text = value.GetRawText();
        return new($"The option '{name}' must be {expected}, not {(text.Length > 60 ? text[..60] + "..." : text)}.");
    }

    /// <summary>One string or a list of them.</summary>
    public static string[] AsTexts(string name, JsonElement value) =>
        [
            .. Items(value)
                .Select(item =>
                    item.ValueKind == JsonValueKind.String
                        ? item.GetString()!
                        : throw Invalid(name, "a list of strings", value)
                ),
        ];

    public static double AsNumber(string name, JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number)
            ? number
            : throw Invalid(name, "a finite number", value);

    /// <summary>The items of a list, or the value itself: R does not tell a scalar from a vector of one.</summary>
    public static IEnumerable<JsonElement> Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : [value];

    public JsonElement? Raw(Option option, string takes = "")
    {
        known.TryAdd(option.Name, option with { Takes = takes });
        return given.TryGetValue(option.Name, out JsonElement value) ? value : null;
    }

    public bool? Flag(Option option) =>
        Raw(option, "true or false") switch
        {
            null => null,
            { ValueKind: JsonValueKind.True } => true,
            { ValueKind: JsonValueKind.False } => false,
            { ValueKind: JsonValueKind.String } value when value.ValueEquals("default") => null,
            JsonElement value => throw Invalid(option.Name, "true or false", value),
        };

    public bool Flag(Option option, bool byDefault) =>
        Flag(option with { Default = byDefault ? "true" : "false" }) ?? byDefault;

    public string? Text(Option option, string takes = "a name") =>
        Raw(option, takes) switch
        {
            null => null,
            { ValueKind: JsonValueKind.String } value => value.GetString(),
            JsonElement value => throw Invalid(option.Name, "a string", value),
        };

    /// <summary>
    /// One of the choices, in their spelling; letter case, and underscores or hyphens for dots, are forgiven.
    /// </summary>
    public string? Choice(Option option, params string[] choices) =>
        Text(option, $"`{string.Join("`, `", choices)}`") is not string text
        || (text.Equals("default", StringComparison.OrdinalIgnoreCase) && !choices.Contains("default"))
            ? null
            : Array.Find(choices, choice =>
                choice.Equals(text.Replace('_', '.').Replace('-', '.'), StringComparison.OrdinalIgnoreCase)
            )
                ?? throw new SemException(
                    $"{option.Name} = '{text}' is not supported: choose {Wording.Names(choices, "or")}."
                        + Wording.Suggestion(text, choices)
                );

    public double? Number(Option option, string takes = "a number") =>
        Raw(option, takes) is JsonElement value ? AsNumber(option.Name, value) : null;

    /// <summary>A number strictly between 0 and 1.</summary>
    public double? Probability(Option option) =>
        Number(option) is not double number ? null
        : number is > 0 and < 1 ? number
        : throw Invalid(option.Name, "between 0 and 1", given[option.Name]);

    public int? Whole(Option option, int least = 0, int most = int.MaxValue) =>
        Number(option, "a whole number") is not double number ? null
        : double.IsInteger(number) && number >= least && number <= most ? (int)number
        : throw Invalid(option.Name, $"a whole number from {least} to {most}", given[option.Name]);

    public int WholeOr(int byDefault, Option option, int least = 0, int most = int.MaxValue) =>
        Whole(option with { Default = Wording.Number(byDefault) }, least, most) ?? byDefault;

    /// <summary>The option "seed", or a fresh one. Seeds stay below 2⁵³, so that a double can report them.</summary>
    public long Seed() =>
        Number(new("seed", "One seed gives the same draws for any `threads`", "Random, and reported"), "a whole number")
            is not double seed
            ? Random.Shared.Next()
        : double.IsInteger(seed) && Math.Abs(seed) < 9007199254740992.0 ? (long)seed
        : throw Invalid("seed", "a whole number below 2^53", given["seed"]);

    public string[]? Texts(Option option, string takes = "names") =>
        Raw(option, takes) is JsonElement value ? AsTexts(option.Name, value) : null;

    /// <summary>Names, none of them twice.</summary>
    public string[] Distinct(Option option)
    {
        string[] names = Texts(option) ?? [];
        return names.CountBy(item => item).FirstOrDefault(pair => pair.Value > 1).Key is string twice
            ? throw new SemException($"The option '{option.Name}' names '{twice}' twice.")
            : names;
    }

    /// <summary>True or false if an option that also takes names is given so.</summary>
    public bool? FlagOrNames(Option option) =>
        Raw(option, "names, true or false")?.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? Flag(option)
            : null;

    public double[]? Numbers(Option option) =>
        Raw(option, "numbers") is JsonElement value
            ? [.. Items(value).Select(item => AsNumber(option.Name, item))]
            : null;

    /// <summary>Whether an option is given. Asking does not make it known.</summary>
    public bool Has(string name) => given.ContainsKey(name);

    /// <summary>Takes an option out, so that it is neither declared nor refused.</summary>
    public JsonElement? Take(string name) => given.Remove(name, out JsonElement value) ? value : null;

    /// <summary>Gives an option a value, unless it has one.</summary>
    public void Imply(string name, JsonElement? value)
    {
        if (value is JsonElement known)
        {
            given.TryAdd(name, known);
        }
    }

    /// <summary>These options, with the given ones standing in for those that are absent.</summary>
    public Options Over(Options defaults)
    {
        var merged = new Options(Root);
        foreach ((string name, JsonElement value) in defaults.given)
        {
            merged.given.TryAdd(name, value);
        }

        return merged;
    }

    /// <summary>An object as options of its own. R writes an empty one as an empty list.</summary>
    public static Options Nested(string name, JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => new Options(value),
            JsonValueKind.Array when value.GetArrayLength() == 0 => Parse(null),
            _ => throw Invalid(name, "a map of names to values", value),
        };

    /// <summary>The entries of an option that maps names, which are kept as they are, to values.</summary>
    public (string Name, JsonElement Value)[] Entries(string name) =>
        Raw(name) is not JsonElement map || (map.ValueKind == JsonValueKind.Array && map.GetArrayLength() == 0) ? []
        : map.ValueKind == JsonValueKind.Object
        && map.EnumerateObject().CountBy(entry => entry.Name).All(same => same.Value == 1)
            ? [.. map.EnumerateObject().Select(entry => (entry.Name, entry.Value))]
        : throw Invalid(name, "a map of distinct names to values", map);

    public void RejectUnknown()
    {
        if (given.Keys.FirstOrDefault(name => !known.ContainsKey(name)) is string unknown)
        {
            throw new SemException(
                $"The option '{unknown}' is unknown or not supported.{Wording.Suggestion(unknown, known.Keys)}"
            );
        }
    }

    // An escaped lone surrogate parses, and throws only when it is read.
    private static void DecodeStrings(JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.String:
                _ = value.GetString();
                break;
            case JsonValueKind.Array:
                value.EnumerateArray().ToList().ForEach(DecodeStrings);
                break;
            case JsonValueKind.Object:
                foreach (JsonProperty property in value.EnumerateObject())
                {
                    _ = property.Name;
                    DecodeStrings(property.Value);
                }

                break;
        }
    }
}
