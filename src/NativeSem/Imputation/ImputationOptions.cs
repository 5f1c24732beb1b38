using System.Text.Json;

namespace NativeSem.Imputation;

/// <summary>Reads the options of an imputation.</summary>
internal static class ImputationOptions
{
    public static ImputationSettings Read(Options options)
    {
        var defaults = new ImputationSettings(options.Seed());
        JsonElement? method = options.Raw("method");
        bool flagged = options.Raw("ordered")?.ValueKind is JsonValueKind.True or JsonValueKind.False;
        return defaults with
        {
            Count = options.Whole("m", 1, 100_000) ?? defaults.Count,
            Iterations = options.Whole("iterations", 1, 1_000_000),
            Donors = options.Whole("donors", 1) ?? defaults.Donors,
            Method = method is { ValueKind: not JsonValueKind.Object } name ? General(name) : defaults.Method,
            Methods = method is { ValueKind: JsonValueKind.Object } map ? ByColumn(map) : defaults.Methods,
            Variables = options.Texts("variables"),
            Auxiliaries = options.Texts("aux") ?? [],
            Ordered = flagged ? [] : options.Texts("ordered") ?? [],
            AllOrdered = flagged && options.Flag("ordered") is true,
            Group = options.Text("group"),
            MissingCodes = options.Numbers("na.values") ?? [],
        };
    }

    private static ImputationMethod General(JsonElement name) =>
        Method(name) is var method and not ImputationMethod.None ? method : throw NotAMethod(name);

    private static Dictionary<string, ImputationMethod> ByColumn(JsonElement map)
    {
        var methods = new Dictionary<string, ImputationMethod>();
        foreach (JsonProperty entry in map.EnumerateObject())
        {
            if (!methods.TryAdd(entry.Name, Method(entry.Value)))
            {
                throw new SemException($"The option 'method' names the column '{entry.Name}' twice.");
            }
        }

        return methods;
    }

    private static ImputationMethod Method(JsonElement value) =>
        Options.Items(value).ToArray() is [{ ValueKind: JsonValueKind.String } name]
            ? ImputationSettings.MethodOf(name.GetString()!)
            : throw NotAMethod(value);

    private static SemException NotAMethod(JsonElement value) =>
        Options.Invalid("method", "the name of a method, or a map from columns to such names", value);
}
