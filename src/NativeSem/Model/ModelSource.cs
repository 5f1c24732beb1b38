using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>A model before its defaults: enough to choose the data's columns, which the defaults depend on.</summary>
internal sealed class ModelSource
{
    private readonly VariableRoles roles;
    private readonly Func<ModelDefaults, ParameterTable> expand;

    private ModelSource(VariableRoles roles, Func<ModelDefaults, ParameterTable> expand) =>
        (this.roles, this.expand) = (roles, expand);

    public IReadOnlyList<string> Observed => roles.Observed;

    public IReadOnlyList<string> Latent => roles.Latent;

    /// <summary>Observed variables that only predict, and whose own moments the user does not mention.</summary>
    public IReadOnlyList<string> Covariates => roles.Covariates;

    /// <summary>The variables that the model gives thresholds.</summary>
    public IReadOnlyList<string> Thresholded => roles.Thresholded;

    public bool HasIntercepts => roles.HasIntercepts;

    public bool IsTable => GroupCount > 0;

    /// <summary>Whether this is a table in which the moments of the covariates are estimated.</summary>
    public bool HasFreeCovariates { get; private init; }

    public bool HasLevels { get; private init; }

    /// <summary>Whether a variable only predicts at one level, but is modelled at the other.</summary>
    public bool HasHalfCovariates { get; private init; }

    /// <summary>The groups of a table, or 0 for syntax, which fits any count.</summary>
    public int GroupCount { get; private init; }

    /// <summary>A warning about the model for a number of groups, or null.</summary>
    public Func<int, ModelDefaults, string?> Caution { get; private init; } = (_, _) => null;

    public static ModelSource FromSyntax(string text)
    {
        if (TwoLevelModel.Parse(text) is TwoLevelModel levels)
        {
            return new(levels.Roles, levels.Expand) { HasLevels = true, HasHalfCovariates = levels.HasHalfCovariates };
        }

        var model = new WrittenModel(ModelParser.Parse(text, "the model"));
        return new(model.Roles, model.Expand) { Caution = model.Caution };
    }

    public static ModelSource FromTable(Table table)
    {
        TabledModel model = ParameterTableReader.Read(table);
        return new(model.Roles, model.Expand)
        {
            GroupCount = model.GroupCount,
            HasLevels = model.HasLevels,
            HasFreeCovariates = model.HasFreeCovariates,
        };
    }

    public ParameterTable Expand(ModelDefaults defaults) => expand(defaults);
}
