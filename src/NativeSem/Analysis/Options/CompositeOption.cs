using System.Text.Json;

namespace NativeSem.Analysis;

/// <summary>Reads the option that defines composites.</summary>
internal static class CompositeOption
{
    private const string Expected = "a map from each composite's name to its items, or to their weights";

    public static Dictionary<string, (string Item, double Weight)[]> Read(Options options)
    {
        Dictionary<string, (string Item, double Weight)[]> composites = [];
        var option = new Option("composites", "[Scores formed from items](composites.md)");
        JsonProperty[] entries = options.Raw(option, "a map of names to items") switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } list when list.GetArrayLength() == 0 => [],
            { ValueKind: JsonValueKind.Object } map => [.. map.EnumerateObject()],
            JsonElement other => throw Options.Invalid(option.Name, Expected, other),
        };
        foreach (JsonProperty composite in entries)
        {
            (string Item, double Weight)[] parts = Parts($"composites: {composite.Name}", composite.Value);
            string? fault =
                parts.All(part => part.Weight == 0) ? "has no items with a weight other than 0"
                : parts.Any(part => Math.Abs(part.Weight) is > 1e30 or (> 0 and < 1e-30))
                    ? "has a weight too extreme to compute with"
                : parts.DistinctBy(part => part.Item).Count() < parts.Length ? "names an item twice"
                : !composites.TryAdd(composite.Name, parts) ? "is defined twice"
                : null;
            if (fault is not null)
            {
                throw new SemException($"The composite '{composite.Name}' {fault}.");
            }
        }

        foreach ((string name, (string Item, double Weight)[] parts) in composites)
        {
            if (Array.Find(parts, part => part.Item != name && composites.ContainsKey(part.Item)).Item is string inner)
            {
                throw new SemException(
                    $"The composite '{name}' has the composite '{inner}' as an item. List its items instead."
                );
            }
        }

        return composites;
    }

    private static (string Item, double Weight)[] Parts(string option, JsonElement items) =>
        items.ValueKind == JsonValueKind.Object
            ? [.. items.EnumerateObject().Select(item => (item.Name, Options.AsNumber(option, item.Value)))]
            : [.. Options.AsTexts(option, items).Select(item => (item, 1.0))];
}
