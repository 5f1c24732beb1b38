using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>A model and its options, before any data are read.</summary>
internal sealed record Specification
{
    public Specification(FitOptions options, Table? parameterTable)
    {
        Options = options;
        Model = (options.Model, parameterTable) switch
        {
            (string syntax, null) => ModelSource.FromSyntax(syntax),
            (null, Table table) => ModelSource.FromTable(table),
            _ => throw new SemException("Give one model: lavaan syntax in the option 'model', or a parameter table."),
        };
        if (
            Model.Latent.FirstOrDefault(name => options.Composites.ContainsKey(name) || options.Aux.Contains(name))
            is string latent
        )
        {
            throw new SemException(
                $"'{latent}' is a latent variable of the model, so it cannot be a composite or an auxiliary."
            );
        }

        Composition = new Composition(Model.Observed, options.Composites, options.Aux);
    }

    public FitOptions Options { get; init; }

    public ModelSource Model { get; }

    public Composition Composition { get; }

    public bool HasComposites => Model.Observed.Any(Options.Composites.ContainsKey);

    /// <summary>The columns that a fit reads, among the available ones.</summary>
    public string[] Columns(IReadOnlyList<string> available)
    {
        string[] columns = [.. Composition.Columns.Concat(Options.Group is null ? [] : [Options.Group]).Distinct()];
        NumericColumns.Require(columns.Concat(Options.Ordered), available);
        return columns;
    }

    public Dataset Read(Table data, Work work) =>
        new(
            data,
            new Selection(Composition.Columns)
            {
                Group = Options.Group,
                GroupLabels = Options.GroupLabels,
                MissingCodes = Options.MissingCodes,
                Required = Options.Missing == "listwise" ? Composition.Columns : [],
            },
            work
        );

    /// <summary>
    /// Whether the model's variables are ordinal. A mix is refused; ordered covariates count as numbers.
    /// </summary>
    public bool IsOrdinal(IReadOnlyList<Column> columns, List<string> warnings)
    {
        string[] factors =
        [
            .. columns.Where(column => column.Kind == ColumnKind.Ordered).Select(column => column.Name),
        ];
        if (Options.AllOrdered != true && factors.Length + Options.Ordered.Count + Model.Thresholded.Count == 0)
        {
            return false;
        }

        string[] ordinal =
        [
            .. Model
                .Observed.Except(Model.Covariates)
                .Where(name =>
                    Options.Ordered.Contains(name)
                    || Model.Thresholded.Contains(name)
                    || (Options.AllOrdered ?? (factors.Contains(name) && !Options.Composites.ContainsKey(name)))
                ),
        ];
        if (ordinal.Length > 0 && ordinal.Length < Model.Observed.Count)
        {
            string[] others = [.. Model.Observed.Except(ordinal)];
            throw new SemException(
                $"A mix of ordinal variables ({Wording.Names(ordinal)}) with continuous ones or covariates "
                    + $"({Wording.Names(others)}) is not supported. Make all of them ordinal outcomes, or treat all as "
                    + "continuous with ordered = FALSE."
            );
        }

        string[] numeric = [.. factors.Union(Options.Ordered.Intersect(Composition.Columns)).Except(Options.Aux)];
        if (ordinal.Length == 0 && numeric.Length > 0 && Options.AllOrdered != false)
        {
            warnings.Add(
                $"Covariates and the items of composites are taken as numbers, ordered factors by their ranks "
                    + $"1, 2, and so on: {Wording.Names(numeric)}."
            );
        }

        return ordinal.Length > 0;
    }

    /// <summary>
    /// Whether the covariates are fixed. They are modelled where their moments have sampling error of their own.
    /// </summary>
    public bool FixesCovariates(Method method, IReadOnlyList<string> incomplete, List<string> notes)
    {
        if (Model.Covariates.Count == 0 || Options.FixedX == false)
        {
            return Options.FixedX ?? true;
        }

        string? reason =
            Model.HasFreeCovariates ? "the parameter table frees their moments"
            : method.ModelsCovariates ? "this estimator fits their moments with all the others"
            : method.Missing == "fiml" && incomplete.Count > 0
                ? $"{Wording.Names(incomplete)} {(incomplete.Count == 1 ? "is" : "are")} "
                    + "incomplete and no row is to be dropped"
            : null;
        if (reason is not null && Options.FixedX == true)
        {
            throw new SemException(
                $"fixed.x = TRUE cannot be met: the covariates must be modelled, because {reason}. Leave "
                    + "fixed.x "
                    + "out"
                    + (method.Missing == "fiml" ? ", or use missing = 'ml.x' to fix them at their EM moments." : ".")
            );
        }

        if (reason is not null && !Model.HasFreeCovariates)
        {
            notes.Add($"The covariates are modelled (fixed.x = FALSE), because {reason}.");
        }

        return reason is null;
    }

    /// <summary>The complete model, with the hidden rows that estimation needs.</summary>
    public ParameterTable Expand(
        Method method,
        int groups,
        bool fixedX,
        bool givenMeans,
        IReadOnlyList<OrdinalScale> scales,
        ParameterTable? stored
    )
    {
        bool hasRows = method.Source != Source.GivenMoments;
        ParameterTable table = Model.Expand(
            Options.Defaults with
            {
                FixedX = fixedX,
                Means = Options.Means
                    ?? (
                        method.Source is Source.Fiml or Source.TwoStage
                        || givenMeans
                        || (groups > 1 && hasRows && !Model.IsTable)
                    ),
                GroupCount = groups,
                Thresholds = scales.ToDictionary(scale => scale.Name, scale => scale.Values.Length - 1),
            }
        );
        // A stored fit keeps the model that it was fitted with, whatever the defaults have become.
        table = stored is null || table.FreesTheSameAs(stored) ? table : stored.InOrder(table.Observed);
        if (table.HasMeans && (Options.Means == false || !(hasRows || givenMeans)))
        {
            throw new SemException(
                Options.Means == false
                    ? "meanstructure = FALSE does not go with a model that has intercepts or means."
                    : "The model has a mean structure, so sample.mean is needed."
            );
        }

        // Free means change nothing else, so a model without a mean structure gets hidden ones.
        table = table.HasMeans || method.IsOrdinal ? table : table.With(FreeMeans(table));
        return method.Source == Source.Fiml && Options.Aux.Count > 0
            ? table.With(SaturatedCorrelates(table.Observed, Options.Aux, groups))
            : table;
    }

    /// <summary>
    /// Graham's (2003) rows: each auxiliary is free, and correlates with every observed variable or its residual.
    /// </summary>
    public static IEnumerable<Parameter> SaturatedCorrelates(
        IReadOnlyList<string> observed,
        IReadOnlyList<string> aux,
        int groups
    ) =>
        from g in Enumerable.Range(0, groups)
        from i in Enumerable.Range(0, aux.Count)
        from other in observed.Concat(aux.Take(i + 1)).Prepend("")
        select new Parameter(aux[i], other.Length == 0 ? Operator.Intercept : Operator.Covariance, other, g)
        {
            Free = true,
            Hidden = true,
        };

    private static IEnumerable<Parameter> FreeMeans(ParameterTable table)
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
}
