using NativeSem.Analysis;
using NativeSem.Estimation;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;
using NativeSem.Syntax;

namespace NativeSem.FollowUps;

/// <summary>
/// A fit as a front end passes it back. What the tables hold is read from them; the rest is found by running the
/// analysis again from the stored estimates.
/// </summary>
internal sealed class StoredFit
{
    private readonly Work work;
    private ParameterEstimates? parameters;
    private Preparation? preparation;
    private Fit? fit;
    private PooledFit? pooled;

    public StoredFit(Request request, int number = 1)
    {
        (Tables, work) = (request.Tables.Under($"fit{number}/"), request.Work);
        if (Tables.Find("fit") is null)
        {
            throw new SemException($"This operation needs a fit: its tables, with 'fit{number}/' before each name.");
        }

        if (Status("format") != FitTables.Format)
        {
            throw new SemException(
                $"This fit has the format {Wording.Number(Status("format"))}, but this version of NativeSem "
                    + $"reads {FitTables.Format}. Upgrade NativeSem, or fit the model again."
            );
        }
    }

    public TableSet Tables { get; }

    public bool Converged => Status("converged") == 1;

    /// <summary>Whether the model was fitted to each imputation.</summary>
    public bool PoolsEstimates => Setting("pool") == "estimates";

    public bool IsPooled => Setting("pool").Length > 0;

    public bool IsOrdinal => Setting("ordered") == "true";

    public string[] Labels => Tables["groups"].Texts();

    public ParameterTable Table => Parameters.Table;

    /// <summary>The rows that are shown.</summary>
    public ParameterEstimates Parameters => parameters ??= ReadParameters();

    /// <summary>The same, from the fit again where the stored covariance is too nearly singular to keep its digits.</summary>
    public ParameterEstimates PreciseParameters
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
                && !PoolsEstimates
                && Parameters.Covariance is Matrix stored
                && Table.Constraints.Count + Parameters.Undetermined.Count == 0
                && Cholesky.Try(stored.Select(distinct), 1e-8) is null
                && Fit.Solution.IsRotated
                && new Uncertainty(Fit.Problem).Covariance(Fit) is Matrix covariance
                ? ParameterEstimates.Of(Fit.Solution, covariance).First(Table)
                : Parameters;
        }
    }

    /// <summary>Standardises the estimates, or draws and imputations that are turned to agree with them.</summary>
    public Standardization Standardization =>
        new(
            Table,
            PoolsEstimates ? Pooled.Reference
                : new Standardization(Table).State(Parameters.Values) is ModelState state ? Orientation.Of(state)
                : null
        );

    public Preparation Preparation => preparation ??= Prepare();

    /// <summary>The fit again; for imputations, the one to their pooled moments.</summary>
    public Fit Fit => fit ??= Refit();

    public PooledFit Pooled => pooled ??= new PooledFit(Preparation);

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

    public double Status(string name) => Tables["fit"].Number(name);

    public string Setting(string name) => Tables["settings"].Text(name) ?? "";

    public double Measure(string name) => Tables["measures"].Number(name);

    public bool HasMeasure(string name) => Tables["measures"].Text(name) is not null;

    /// <summary>The rows and defined parameters with their errors, as they were reported.</summary>
    public Estimate[] Estimates()
    {
        Table frame = Tables["estimates"];
        (Column est, Column se, Column? df, Column? fmi) = (
            frame["est"],
            frame["se"],
            frame.Find("df"),
            frame.Find("fmi")
        );
        return frame.Rows == Table.Parameters.Count + Table.Definitions.Count
            ?
            [
                .. Enumerable
                    .Range(0, frame.Rows)
                    .Select(i => new Estimate(est[i], se[i], df?[i] ?? double.PositiveInfinity, fmi?[i] ?? double.NaN)),
            ]
            : throw Damaged("estimates");
    }

    public void RequireConvergence(string what)
    {
        if (!Converged)
        {
            throw new SemException($"The model did not converge, so there can be no {what}.");
        }
    }

    public void RequireErrors(string what)
    {
        RequireConvergence(what);
        if (Parameters.Covariance is null)
        {
            throw new SemException($"The fit has no standard errors, so there can be no {what}.");
        }
    }

    /// <summary>The fit again, if it is one of a single data set that converged and is identified.</summary>
    public Fit SoundFit(string what)
    {
        RequireConvergence(what);
        return PoolsEstimates
                ? throw new SemException(
                    $"A model that was fitted to each imputation has no {what}. Fit it with "
                        + "pool = 'moments', or to one imputation."
                )
            : Fit.IsSound ? Fit
            : throw new SemException($"The model is not identified, so there can be no {what}.");
    }

    public static SemException Damaged(string table) =>
        new($"The fit's table '{table}' does not match its others. Fit the model again.");

    private static int[] FreeRows(ParameterTable table, Table matrix) =>
        Enumerable.Range(0, table.Parameters.Count).Where(row => table.Parameters[row].Free).ToArray() is int[] free
        && free.Length == matrix.Columns.Count - 1
            ? free
            : throw Damaged(matrix.Name);

    private ParameterEstimates ReadParameters()
    {
        Table stored = Tables["partable"],
            vcov = Tables["vcov"];
        (Column lhs, Column op, Column group) = (stored["lhs"], stored["op"], stored["group"]);
        ModelSource source = ModelSource.FromTable(stored);
        ParameterTable table = source.Expand(
            new ModelDefaults
            {
                GroupCount = source.GroupCount,
                Thresholds = Enumerable
                    .Range(0, stored.Rows)
                    .Where(row => op.Text(row) == Operator.Threshold.Symbol() && group[row] == 1)
                    .CountBy(row => lhs.Text(row) ?? "")
                    .ToDictionary(),
            }
        );
        int[] free = FreeRows(table, vcov);
        if (vcov.Rows != free.Length || stored.Rows < table.Parameters.Count)
        {
            throw Damaged("vcov");
        }

        int[] known = [.. Enumerable.Range(0, free.Length).Where(j => !double.IsNaN(vcov.Columns[j + 1][j]))];
        var covariance = new Matrix(table.Parameters.Count, table.Parameters.Count);
        foreach (int j in known)
        {
            Array.ForEach(known, i => covariance[free[j], free[i]] = vcov.Columns[j + 1][i]);
        }

        bool none = known.Length == 0 && free.Length > 0;
        return new ParameterEstimates(
            table,
            stored["est"].Values[..table.Parameters.Count].ToArray(),
            none ? null : covariance
        )
        {
            Undetermined = none ? [] : [.. free.Except(known.Select(j => free[j]))],
        };
    }

    private Preparation Prepare()
    {
        var options = new FitOptions(Options.Parse(Tables["request"].Texts().FirstOrDefault()));
        TableSet given = [.. Tables.Under("given."), .. Tables.All("data")];
        var prepared = new Preparation(new Specification(options, given.Find("model")), given, work, Table);
        return FitTables.Fingerprint(prepared) == Status("fingerprint")
            ? prepared
            : throw new SemException("The data have changed since the model was fitted. Fit it again.");
    }

    private Fit Refit()
    {
        Problem problem = IsPooled ? PooledMoments.Problem(Preparation) : Preparation.Problem();
        ModelStructure structure = problem.Structure;
        double[] stored = Parameters.Values;
        double[]? rows = structure
            .Evaluate(StartValues.Of(structure, problem.Blocks, StartStyle.Cautious))
            ?.RowValues();
        if (rows is null || PoolsEstimates)
        {
            return new Fit(problem);
        }

        if (stored.Length != structure.Table.Parameters.Count(row => !row.Hidden))
        {
            throw Damaged("partable");
        }

        // Hidden means are not stored, and start where the stored rows leave them at the sample's.
        stored.CopyTo(rows, 0);
        double[] theta = structure.Coordinates(rows);
        foreach (
            Slot slot in structure.Groups.SelectMany(group => group.Intercepts).Where(slot => slot.Row >= stored.Length)
        )
        {
            int group = structure.Table.Parameters[slot.Row].Group;
            theta[slot.Coordinate] =
                problem.Blocks[group].Plain.Mean[slot.I] * problem.Blocks[group].Units.Scale[slot.I];
        }

        return new Fit(problem, known: theta, solver: problem.Solver with { Reference = Standardization.Reference });
    }
}
