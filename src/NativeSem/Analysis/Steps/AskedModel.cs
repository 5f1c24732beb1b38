using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;

namespace NativeSem.Analysis;

/// <summary>Step 1: the model as it was written, with its options, before any data are read.</summary>
internal sealed record AskedModel(FitOptions Options, ModelSource Source, Composition Composition)
{
    public bool HasComposites => Source.Observed.Any(Options.Composites.ContainsKey);

    public static AskedModel Read(FitOptions options, Table? parameterTable = null)
    {
        ModelSource source = (options.Model, parameterTable) switch
        {
            (string syntax, null) => ModelSource.FromSyntax(
                options.Constraints is null ? syntax : $"{syntax}\n{options.Constraints}"
            ),
            (null, Table) when options.Constraints is not null => throw new SemException(
                "The option constraints cannot change a parameter table. Add its rows to the table."
            ),
            (null, Table table) => ModelSource.FromTable(table),
            _ => throw new SemException("Give one model: lavaan syntax in the option 'model', or a parameter table."),
        };
        if (
            source.Observed.FirstOrDefault(name => Products.Sources([name], []).Intersect(source.Latent).Any())
            is string product
        )
        {
            throw new SemException(
                $"The interaction '{product}' has a latent variable. Only products of observed variables are supported."
            );
        }

        if (source.Observed.Contains(options.Design.Cluster))
        {
            throw new SemException($"The cluster variable '{options.Design.Cluster}' cannot also be analysed.");
        }

        return
            source.Latent.FirstOrDefault(name => options.Composites.ContainsKey(name) || options.Aux.Contains(name))
                is string latent
            ? throw new SemException(
                $"'{latent}' is a latent variable of the model, so it cannot be a composite or an auxiliary."
            )
            : new AskedModel(options, source, new Composition(source.Observed, options.Composites, options.Aux));
    }

    /// <summary>The columns that a fit reads, among the available ones.</summary>
    public string[] Columns(IReadOnlyList<string> available)
    {
        string[] columns =
        [
            .. Products
                .Sources(Composition.Columns, available)
                .Concat(Options.Group is null ? [] : [Options.Group])
                .Concat(Options.Design.Names)
                .Distinct(),
        ];
        NumericColumns.Require(columns.Concat(Options.Ordered), available);
        return columns;
    }

    /// <summary>Those and the ones that it only looks at.</summary>
    public string[] Wanted(IReadOnlyList<string> available)
    {
        NumericColumns.Require(Options.Codebook.Named, available);
        return
        [
            .. Columns(available)
                .Union(Options.Codebook.Named)
                .Union(Screening.StackColumns.Where(name => available.Count(other => other == name) == 1)),
        ];
    }

    public Dataset Select(Table data, Work work, bool screens = true) =>
        new(
            Products.Add(data, Composition.Columns, Options.Codebook),
            new Selection(Composition.Columns)
            {
                Group = Options.Group,
                GroupLabels = Options.GroupLabels,
                Codebook = Options.Codebook,
                Screens = screens,
                Design = Options.Design,
                Required = Options.Missing == "listwise" ? Composition.Columns : [],
            },
            work
        );

    /// <summary>The model's ordinal variables. Ordered covariates count as numbers.</summary>
    public string[] Ordinal(IReadOnlyList<Column> columns, List<string> warnings)
    {
        string[] factors =
        [
            .. columns.Where(column => column.Kind == ColumnKind.Ordered).Select(column => column.Name),
        ];
        if (Options.AllOrdered != true && factors.Length + Options.Ordered.Count + Source.Thresholded.Count == 0)
        {
            return [];
        }

        string[] ordinal =
        [
            .. Source
                .Observed.Except(Source.Covariates)
                .Where(name =>
                    Options.Ordered.Contains(name)
                    || Source.Thresholded.Contains(name)
                    || (Options.AllOrdered ?? (factors.Contains(name) && !Options.Composites.ContainsKey(name)))
                ),
        ];

        string[] numeric =
        [
            .. factors.Union(Options.Ordered.Intersect(Composition.Columns)).Except(Options.Aux).Except(ordinal),
        ];
        if (numeric.Length > 0 && Options.AllOrdered != false)
        {
            warnings.Add(
                $"Covariates and the items of composites are taken as numbers, ordered factors by their ranks "
                    + $"1, 2, and so on: {Wording.Names(numeric)}."
            );
        }

        return ordinal;
    }
}
