using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>What a summary says of a fit's method.</summary>
/// <param name="Missing">How the missing data were treated.</param>
/// <param name="Flatters">Whether the usual indices make a poor model look better.</param>
internal sealed record FitLabels(string Missing, bool Flatters)
{
    /// <summary>The letter of the estimates' tests.</summary>
    public string Ratio { get; init; } = "z";

    public string Statistic { get; init; } = "Test statistic";

    public string? PooledBy { get; init; }

    public bool HasResidualRmsea { get; init; }
}

/// <summary>
/// A fit as a front end passes it back. What the tables hold is read from them; the rest is found by running the
/// analysis again from the stored estimates.
/// </summary>
internal class StoredFit(TableSet tables, Work work)
{
    private ParameterEstimates? parameters;
    private Plan? plan;
    private Fit? fit;

    public TableSet Tables => tables;

    public Work Work => work;

    public bool Converged => Status("converged") == 1;

    /// <summary>The route of the stored settings. Unlike <see cref="Plan"/>, it needs no data.</summary>
    public Route Route =>
        RouteChoice.Of(
            new Method(Estimator.Named(Setting("estimator")), Setting("missing"))
            {
                Se = Setting("se"),
                Test = Setting("test"),
                HasDesign = tables.Find("design") is not null && tables.Find("icc") is null,
            },
            hasRows: tables.Find("given.sample.cov") is null,
            isOrdinal: Setting("ordered") == "true",
            poolsMoments: Setting("pool") == "moments",
            hasLevels: tables.Find("icc") is not null
        );

    /// <summary>Whether some of the rows that it used lack a value, or had it imputed.</summary>
    public bool IsIncomplete =>
        Status("imputations") > 0
        || Status("patterns") > Status("groups")
        || tables.All("sample.mean").Any(means => means["value"].Values.Span.Contains(double.NaN));

    public virtual FitLabels Terms =>
        new(
            (IsIncomplete ? Route.Title : null) ?? (Status("rows.dropped") > 0 ? "Listwise deletion" : "None"),
            Route.Flatters && IsIncomplete
        );

    /// <summary>Whether its estimates come with degrees of freedom and fractions of missing information.</summary>
    public bool HasFractions => tables["estimates"].Find("fmi") is not null;

    /// <summary>Whether it has the rows of one data set to draw from.</summary>
    public virtual bool HasRows => tables.Find("data") is not null;

    public virtual bool IsIdentified => !HasMeasure("chisq") || HasMeasure("rmsea");

    /// <summary>The names of the groups or levels.</summary>
    public virtual string[] Labels =>
        Tables["groups"].Rows == Status("groups") ? Tables["groups"].Texts() : throw Damaged("groups");

    public ParameterTable Table => Parameters.Table;

    /// <summary>The rows that are shown.</summary>
    public ParameterEstimates Parameters => parameters ??= ReadParameters();

    /// <summary>
    /// The same, from the fit again where the stored covariance is too nearly singular to keep its digits.
    /// </summary>
    public virtual ParameterEstimates PreciseParameters
    {
        get
        {
            int[] distinct =
            [
                .. Enumerable.Range(0, Table.CoordinateCount).Select(j => Array.IndexOf(Table.Coordinate, j)),
            ];
            bool refits = Tables.Find("data") is not null || Tables.Find("given.sample.cov") is not null;
            return
                refits
                && Parameters.Covariance is Matrix stored
                && Table.Constraints.Count + Parameters.Undetermined.Count == 0
                && Cholesky.Try(stored.Select(distinct), 1e-8) is null
                && Fit.Solution.Free.IsRotated
                && Plan.Route.Errors(Plan, Fit.Stage).Covariance(Fit) is GroupedCovariance covariance
                ? ParameterEstimates.Of(Fit.Solution, covariance).First(Table)
                : Parameters;
        }
    }

    /// <summary>Standardises the estimates, or draws and imputations that are turned to agree with them.</summary>
    public Standardization Standardization => new(Table, Orientation);

    /// <summary>The way that its factors point.</summary>
    public virtual Orientation? Orientation =>
        new Standardization(Table).State(Parameters.Values) is ModelState state ? Orientation.Of(state) : null;

    public Plan Plan => plan ??= Prepare();

    /// <summary>The fit again; for imputations, the one to their pooled moments.</summary>
    public Fit Fit => fit ??= Refit();

    /// <summary>The stored bootstrap draws, or null.</summary>
    public Draws? Bootstrap
    {
        get
        {
            if (Tables.Find("bootstrap") is not Table draws)
            {
                return null;
            }

            int[] free = FreeRows(Table, draws);
            List<double[]> rows = [];
            for (int draw = 0; draw < draws.Rows; draw++)
            {
                rows.Add([.. Parameters.Values]);
                for (int j = 0; j < free.Length; j++)
                {
                    rows[draw][free[j]] = draws.Columns[j + 1][draw];
                }
            }

            return new Draws(rows, (int)Tables["draws"].Number("requested"), (long)Tables["draws"].Number("seed"));
        }
    }

    public static StoredFit Open(Request request, int number = 1)
    {
        var fit = new StoredFit(request.Tables.Under($"fit{number}/").WithCompletedData(), request.Work);
        if (fit.Tables.Find("fit") is null)
        {
            throw new SemException($"This operation needs a fit: its tables, with 'fit{number}/' before each name.");
        }

        if (fit.Status("format") is not (1 or FitTables.Format))
        {
            throw new SemException(
                $"This fit has the format {Wording.Number(fit.Status("format"))}, but this version of NativeSem "
                    + $"reads those up to {FitTables.Format}. Upgrade NativeSem, or fit the model again."
            );
        }

        return fit.Tables.Find("settings")?.Text("pool") switch
        {
            "estimates" => new StoredPooledEstimates(fit.Tables, fit.Work),
            "moments" => new StoredPooledMoments(fit.Tables, fit.Work),
            _ when fit.Tables.Find("icc") is not null => new StoredTwoLevelFit(fit.Tables, fit.Work),
            _ => fit,
        };
    }

    public double Status(string name) => Tables["fit"].Number(name);

    public string Setting(string name) => Tables["settings"].Text(name) ?? "";

    public double Measure(string name) => Tables["measures"].Number(name);

    public bool HasMeasure(string name) => Tables["measures"].Text(name) is not null;

    /// <summary>Whether the method has a measure, even if it is NaN for these data.</summary>
    public bool Applies(string measure) => Tables["measures"].Texts().Contains(measure);

    /// <summary>The model at the stored estimates, in raw units.</summary>
    public ModelState State() => new Standardization(Table).State(Parameters.Values) ?? throw Damaged("partable");

    /// <summary>The rows and defined parameters with their errors, as they were reported.</summary>
    public Estimate[] Estimates()
    {
        Table frame = Tables["estimates"];
        (Column est, Column se) = (frame["est"], frame["se"]);
        (Column? df, Column? fmi) = (frame.Find("df"), frame.Find("fmi"));
        Estimate Row(int i) => new(est[i], se[i], df?[i] ?? double.PositiveInfinity, fmi?[i] ?? double.NaN);
        return frame.Rows == Table.Parameters.Count + Table.Definitions.Count
            ? [.. Enumerable.Range(0, frame.Rows).Select(Row)]
            : throw Damaged("estimates");
    }

    public void RequireConvergence(string what)
    {
        if (!Converged)
        {
            throw new SemException($"The model did not converge, so there can be no {what}.");
        }
    }

    /// <summary>Judged from the stored tables, where <see cref="SoundFit"/> fits again.</summary>
    public void RequireIdentified(string what)
    {
        RequireConvergence(what);
        if (!IsIdentified)
        {
            throw NotIdentified(what);
        }
    }

    public void RequireErrors(string what)
    {
        RequireConvergence(what);
        if (!Parameters.HasErrors)
        {
            throw new SemException($"The fit has no standard errors, so there can be no {what}.");
        }
    }

    /// <summary>The fit again, if it converged and is identified.</summary>
    public virtual Fit SoundFit(string what)
    {
        RequireConvergence(what);
        return Fit.IsSound ? Fit : throw NotIdentified(what);
    }

    /// <summary>What a function finds in the fit, or in the fit to each imputation.</summary>
    public virtual T[] OfEachFit<T>(string what, Func<Fit, T> find) => [find(SoundFit(what))];

    /// <summary>The model at the reported estimates, with the moments in whose units it is.</summary>
    public virtual (FirstStage Stage, ModelState State) Estimated(string what) => (SoundFit(what).Stage, Fit.State);

    /// <summary>The standardised rows and defined parameters.</summary>
    public virtual double[] StandardValues(Standard type) => Standardization.Values(Parameters.Values, type);

    /// <summary>The same with their errors.</summary>
    public virtual Estimate[] Standardized(Standard type) => Standardization.Estimates(PreciseParameters, type, work);

    public virtual TableSet Wald(string constraints, string? method)
    {
        (double statistic, double df, double p) = WaldTest.Single(this, constraints, method);
        return [FitTables.Values("wald", ("chisq", statistic), ("df", df), ("pvalue", p))];
    }

    /// <summary>The columns of a comparison in which this is the first fit.</summary>
    public virtual Column[] Differences(Comparison comparison) => comparison.ChiSquares();

    /// <summary>
    /// Those of a fit's rows and defined parameters that are stored. Hidden rows come between the two.
    /// </summary>
    public T[] Shown<T>(T[] all) => [.. all[..Table.Parameters.Count], .. all[^Table.Definitions.Count..]];

    public static SemException Damaged(string table) =>
        new($"The fit's table '{table}' does not match its others. Fit the model again.");

    private static SemException NotIdentified(string what) =>
        new($"The model is not identified, so there can be no {what}.");

    private static int[] FreeRows(ParameterTable table, Table matrix) =>
        Enumerable.Range(0, table.Parameters.Count).Where(row => table.Parameters[row].Free).ToArray() is int[] free
        && free.Length == matrix.Columns.Count - 1
            ? free
            : throw Damaged(matrix.Name);

    private ParameterEstimates ReadParameters()
    {
        Table stored = Tables["partable"],
            vcov = Tables.Find(CovarianceTable.Compact) ?? Tables["vcov"];
        (Column lhs, Column op, Column group) = (stored["lhs"], stored["op"], stored["group"]);
        ModelSource source = ModelSource.FromTable(stored);
        ParameterTable table = source.Expand(
            new ModelDefaults
            {
                GroupCount = source.GroupCount,
                Theta = Setting("parameterization") == "theta",
                Thresholds = Enumerable
                    .Range(0, stored.Rows)
                    .Where(row => op.Text(row) == Operator.Threshold.Symbol() && group[row] == 1)
                    .CountBy(row => lhs.Text(row) ?? "")
                    .ToDictionary(),
            }
        );
        return (
            stored.Rows < table.Parameters.Count
                ? null
                : CovarianceTable.Read(table, stored["est"].Values[..table.Parameters.Count].ToArray(), vcov)
        ) ?? throw Damaged("vcov");
    }

    private Plan Prepare()
    {
        var options = FitOptions.Read(Options.Parse(Tables["request"].Texts().FirstOrDefault()));
        TableSet given = [.. Tables.Under("given."), .. Tables.All("data")];
        Plan prepared = Pipeline.Prepare(AskedModel.Read(options, given.Find("model")), given, work, Table);
        return FitTables.Fingerprint(prepared) == Status("fingerprint")
            ? prepared
            : throw new SemException("The data have changed since the model was fitted. Fit it again.");
    }

    protected virtual Fit Refit()
    {
        FirstStage stage = Plan.Route.FirstStage(Plan);
        ModelStructure structure = stage.Structure(Plan.Table);
        double[] stored = Parameters.Values;
        double[]? rows = structure.Evaluate(StartValues.Of(structure, stage.Blocks, StartStyle.Cautious))?.RowValues();
        if (rows is null)
        {
            return Fit.Estimate(Plan, stage);
        }

        if (stored.Length != structure.Table.Parameters.Count(row => !row.Hidden))
        {
            throw Damaged("partable");
        }

        // Hidden means are not stored, and start where the stored rows leave them at the sample's.
        stored.CopyTo(rows, 0);
        double[] theta = structure.Coordinates(rows);
        IEnumerable<Slot> intercepts = structure.Groups.SelectMany(group => group.Intercepts);
        foreach (Slot slot in intercepts.Where(slot => slot.Row >= stored.Length))
        {
            int group = structure.Table.Parameters[slot.Row].Group;
            theta[slot.Coordinate] = stage.Blocks[group].Plain.Mean[slot.I] * stage.Blocks[group].Units.Scale[slot.I];
        }

        return Fit.Estimate(Plan, stage, theta, Plan.Route.Solver(Plan, stage) with { Reference = Orientation });
    }
}
