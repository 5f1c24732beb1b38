using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>Step 4: the defaults and the hidden rows that make a written model complete.</summary>
internal static class ModelCompletion
{
    public static Plan Complete(AskedModel model, CheckedData data, Route route, ParameterTable? stored, Work work)
    {
        (FitOptions options, ModelSource source, List<string> notes) = (model.Options, model.Source, []);
        bool givenMeans = data.Moments.Find("sample.mean") is not null,
            fixedX = FixesCovariates(options, source, route, [.. data.Incomplete.Intersect(source.Covariates)], notes);
        ParameterTable table = source.Expand(
            options.Defaults with
            {
                FixedX = fixedX,
                IntOvFree = options.Defaults.IntOvFree
                    ?? (
                        options.Defaults.Type == ModelType.Lavaan
                            ? options.Means != true && !source.HasIntercepts
                            : null
                    ),
                Means = options.Means
                    ?? (route.ModelsMeans || givenMeans || (data.Labels.Count > 1 && data.HasRows && !source.IsTable)),
                GroupCount = data.Labels.Count,
                Thresholds = data.Scales.ToDictionary(scale => scale.Name, scale => scale.Values.Length - 1),
            }
        );
        if (stored is not null && !stored.Observed.ToHashSet().SetEquals(table.Observed))
        {
            throw new SemException("The fit's table 'partable' does not match its model. Fit the model again.");
        }

        table = stored is null || table.FreesTheSameAs(stored) ? table : stored.InOrder(table.Observed);
        if (table.HasMeans && options.Means == false)
        {
            throw new SemException("meanstructure = FALSE does not go with a model that has intercepts or means.");
        }

        if (table.HasMeans && !data.HasRows && !givenMeans)
        {
            throw new SemException("The model has a mean structure, so sample.mean is needed.");
        }

        if (options.ConditionalX == true && source.Covariates.Count > 0 && !(fixedX && route.ConditionsOnCovariates))
        {
            throw new SemException(
                "conditional.x = TRUE needs ordinal variables and fixed covariates. For continuous data, fixed.x "
                    + "gives the same estimates."
            );
        }

        if (
            data.Design is { Clusters: > 0 } design
            && design.Clusters - Math.Max(design.Strata, 1) < table.CoordinateCount
        )
        {
            data.Warnings.Add(
                $"There are only {design.Clusters} clusters{(design.Strata > 1 ? $" in {design.Strata} strata" : "")} "
                    + $"for {table.CoordinateCount} parameters. Standard errors may be too small, and tests of many "
                    + "parameters at once cannot be trusted."
            );
        }

        data.Warnings.AddRange(source.Caution(table.GroupCount, options.Defaults) is string caution ? [caution] : []);
        notes.AddRange(Products.Note(source.Observed, data.Incomplete) is string note ? [note] : []);
        if (options.Composites.Keys.Except(source.Observed).ToList() is { Count: > 0 } unused)
        {
            notes.Add($"The model does not use the composite{(unused.Count > 1 ? "s" : "")} {Wording.Names(unused)}.");
        }

        return new Plan(
            options,
            model.Composition,
            data,
            route,
            route.WithHiddenRows(table, options),
            fixedX,
            notes,
            work
        );
    }

    /// <summary>Free means change nothing else, so a model without a mean structure gets hidden ones.</summary>
    public static IEnumerable<Parameter> FreeMeans(ParameterTable table)
    {
        HashSet<string> exogenous = [.. table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs)];
        return Enumerable.Range(0, table.GroupCount).SelectMany(g => table.Observed.Select(name => Mean(name, g)));

        Parameter Mean(string name, int g) =>
            new(name, Operator.Intercept, "", g)
            {
                Free = !exogenous.Contains(name),
                Exogenous = exogenous.Contains(name),
                Hidden = true,
            };
    }

    // Covariates are modelled where their moments have sampling error of their own, and where no likelihood factors
    // into their part and the rest.
    private static bool FixesCovariates(
        FitOptions options,
        ModelSource source,
        Route route,
        IReadOnlyList<string> incomplete,
        List<string> notes
    )
    {
        if ((source.Covariates.Count == 0 && !source.HasHalfCovariates) || options.FixedX == false)
        {
            return options.FixedX ?? true;
        }

        string? reason =
            source.HasFreeCovariates ? "the parameter table frees their moments"
            : source.HasHalfCovariates ? "a variable only predicts at one level but is modelled at the other"
            : route.ConditionsOnCovariates ? (options.ConditionalX == false ? "conditional.x is FALSE" : null)
            : !route.IsLikelihood ? "this estimator fits their moments with all the others"
            : route.Method.Missing == "fiml" && incomplete.Count > 0
                ? $"{Wording.Names(incomplete)} {(incomplete.Count == 1 ? "is" : "are")} "
                    + "incomplete and no row is to be dropped"
            : null;
        if (reason is null && route.ConditionsOnCovariates && incomplete.Count > 0)
        {
            throw new SemException(
                $"The model is fitted given its covariates, but {Wording.Names(incomplete)} "
                    + $"{(incomplete.Count == 1 ? "is" : "are")} incomplete, and no row is dropped unasked. Use "
                    + "multiple imputation: impute() the data and fit the imputations. Or drop those rows, or model "
                    + "the covariates as normal with conditional.x = FALSE."
            );
        }

        if (reason is not null && options.FixedX == true)
        {
            throw new SemException(
                $"fixed.x = TRUE cannot be met: the covariates must be modelled, because {reason}. Leave fixed.x out"
                    + (
                        route.Method.Missing == "fiml"
                            ? ", or use missing = 'ml.x' to fix them at their EM moments."
                            : "."
                    )
            );
        }

        if (reason is not null && !source.HasFreeCovariates)
        {
            notes.Add($"The covariates are modelled (fixed.x = FALSE), because {reason}.");
        }

        return reason is null;
    }
}
