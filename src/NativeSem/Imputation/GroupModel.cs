using NativeSem.Data;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// A column that a chain draws, with its rows in one group. The observed rows of an item rise by category. A nominal
/// one has its dummies from that column on.
/// </summary>
internal sealed record Target(ImputationVariable Variable, int Column, int[] Observed, double[] Values, int[] Missing);

/// <summary>
/// What the chains of one group share: the checked columns in standard units, and EM's estimates to start from.
/// </summary>
internal sealed class GroupModel
{
    /// <summary>A column whose 1 − R² is below this is a linear combination of others.</summary>
    public const double Collinear = 1e-8;

    /// <summary>The residual degrees of freedom below which a predictive distribution has no variance.</summary>
    private const int LeastFreedom = 3;

    private const int LowFreedom = 10;

    /// <summary>EM only starts the chains and finds collinear columns, so it need not converge.</summary>
    private const int EmIterations = 200;

    public GroupModel(ImputationPlan plan, (string Label, int[] Rows) group, Work work)
    {
        (Rows, Where) = (group.Rows, plan.Groups.Length > 1 ? Dataset.Where(group.Label) : "");
        List<(ImputationVariable Variable, Column Column)> columns = UsableColumns(plan, work);
        Sample = new Sample([.. columns.Select(entry => entry.Column)], Rows);
        Targets =
        [
            .. columns
                .Select(
                    (entry, j) =>
                        entry.Variable.Method == ImputationMethod.None
                        || (j > 0 && columns[j - 1].Variable == entry.Variable)
                            ? null
                            : TargetOf(entry.Variable, j)
                )
                .OfType<Target>()
                .Where(target => target.Missing.Length > 0 || target.Variable.IsLatent),
        ];
        CheckRows(plan);
        Patterns = new MissingPatterns(Sample, work);
        RowsByPattern = [.. Enumerable.Range(0, Rows.Length).OrderBy(row => Patterns.OfRow[row])];
        if (Patterns.UnobservedPairs() is { Count: > 0 } pairs)
        {
            string named = Wording.List(pairs.Select(pair => Names([pair.First, pair.Second], "with")), "or", 6);
            Warnings.Add(
                $"No row{Where} observes {named}. The data say nothing of such a pair's partial correlation, so its "
                    + "value in the imputations is arbitrary."
            );
        }

        Start = Estimate(plan.IsJoint, work);
    }

    /// <summary>The group's rows in the table.</summary>
    public int[] Rows { get; }

    public string Where { get; }

    public Sample Sample { get; }

    public int Variables => Sample.Columns.Count;

    public Target[] Targets { get; }

    public MissingPatterns Patterns { get; }

    public int[] RowsByPattern { get; }

    public NormalMoments Start { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The predictors that add nothing here, each with the reason.</summary>
    public List<string> Unused { get; } = [];

    public double Raw(int column, double standard) =>
        Sample.Units.Centre[column] + (Sample.Units.Scale[column] * standard);

    public double Standard(int column, double raw) => (raw - Sample.Units.Centre[column]) / Sample.Units.Scale[column];

    private List<(ImputationVariable, Column)> UsableColumns(ImputationPlan plan, Work work)
    {
        List<(ImputationVariable Variable, Column Column)> usable = [],
            complete = [];
        foreach (ImputationVariable variable in plan.Variables)
        {
            foreach (Column column in variable.Predictors(Rows))
            {
                ColumnProfile profile = ColumnProfile.Of(column.Values.Span, Rows);
                if (profile.Count < Rows.Length)
                {
                    NumericColumns.RequireVariation(column, profile, Where);
                    usable.Add((variable, column));
                }
                else if (ImputationVariable.Varies(profile))
                {
                    complete.Add((variable, column));
                }
            }
        }

        if (usable.Count + complete.Count > NumericColumns.MostVariables)
        {
            throw new SemException(
                $"With its dummies, the imputation model has {usable.Count + complete.Count} variables; the limit is "
                    + $"{NumericColumns.MostVariables}. Choose fewer with the option variables."
            );
        }

        if (complete.Count > 1)
        {
            var values = new Matrix(Rows.Length, complete.Count + 1);
            new Sample([.. complete.Select(entry => entry.Column)], Rows).ReadRows(0, Rows.Length, values);
            Matrix products = Product.Symmetric(values.T, values, work).Corner(complete.Count);
            foreach (int[] set in Elimination.Dependencies(products, Collinear, work).AsEnumerable().Reverse())
            {
                Unused.Add($"'{complete[set[^1]].Column.Name}' is collinear with other predictors{Where}");
                complete.RemoveAt(set[^1]);
            }
        }

        return [.. complete, .. usable];
    }

    private Target TargetOf(ImputationVariable variable, int column)
    {
        double[] values = Vectors.Pick(variable.Column.Values.Span, Rows);
        IEnumerable<int> rows = Enumerable.Range(0, values.Length);
        IEnumerable<int> seen = rows.Where(row => !double.IsNaN(values[row]));
        int[] observed = [.. variable.Method == ImputationMethod.Probit ? seen.OrderBy(row => values[row]) : seen];
        return new(
            variable,
            column,
            observed,
            Array.ConvertAll(observed, row => values[row]),
            [.. rows.Where(row => double.IsNaN(values[row]))]
        );
    }

    private void CheckRows(ImputationPlan plan)
    {
        List<string> scarce = [];
        foreach ((ImputationVariable variable, _, int[] observed, double[] values, int[] missing) in Targets)
        {
            if (observed.Length < Variables + LeastFreedom)
            {
                throw new SemException(
                    $"The column '{variable.Name}' has too few observed values{Where} to be imputed from "
                        + $"{Wording.Count(Variables - 1, "predictor")}: it has {observed.Length} and needs "
                        + $"{Variables + LeastFreedom}. Leave it out, or choose fewer columns "
                        + "with the option variables."
                );
            }

            if (
                missing.Length > 0
                && (observed.Length < Variables + LowFreedom || observed.Length < Rows.Length / 20.0)
            )
            {
                scarce.Add($"'{variable.Name}' ({observed.Length} of {Rows.Length})");
            }

            if (
                plan.Groups.Length > 1
                && missing.Length > 0
                && variable.Type == VariableType.Ordinal
                && variable.Categories().Except(values).ToArray() is { Length: > 0 } empty
            )
            {
                Warnings.Add(
                    $"The item '{variable.Name}' has no responses in category "
                        + $"{Wording.Names(empty.Select(variable.Label), "or")}{Where}, so none are imputed there."
                );
            }
        }

        if (scarce.Count > 0)
        {
            Warnings.Add(
                $"Few rows{Where} observe {Wording.List(scarce)}, so the imputations rest on little "
                    + "data and vary widely."
            );
        }
    }

    // Chains cannot leave their start along an exact relation among incomplete columns, so such columns are refused.
    // Items may coincide by chance, and their prior keeps the chains moving.
    private NormalMoments Estimate(bool joint, Work work)
    {
        int[] rows = [.. Rows.Where((_, row) => Patterns.Patterns[Patterns.OfRow[row]].Missing.Length < Variables)];
        var sample = new Sample(Sample.Columns, rows, Sample.Units);
        SaturatedMoments first = SaturatedMoments.Of(sample, work, EmIterations),
            em = first;
        List<int> kept = [.. Enumerable.Range(0, Variables)];
        while (em.Outcome == EmOutcome.Singular && CollinearSet(em.Moments.Covariance, kept, work) is int[] collinear)
        {
            if (
                Targets.Any(target =>
                    collinear.Contains(target.Column) && target.Variable.Method != ImputationMethod.Probit
                )
            )
            {
                throw new SemException(
                    $"The columns {Names(collinear)} are exactly collinear{Where}: one is a linear combination of "
                        + "the rest. Leave it out, and compute it from the imputed columns afterwards."
                );
            }

            Warnings.Add(
                $"The columns {Names(collinear)} predict each other perfectly{Where}. If one is computed from the "
                    + "rest, leave it out: the imputations keep the relation only roughly."
            );
            kept.Remove(collinear[^1]);
            em = SaturatedMoments.Of(sample.Variables(kept), work, EmIterations);
        }

        if (first.Undetermined is { AreAllPairs: false } open)
        {
            Warnings.Add(
                $"In these data {UndeterminedMoments.Describe([open], [Where])}. Nothing then says how those that are "
                    + "missing differ from the others, so the imputations assume that they do not."
            );
        }

        // A chain is slow to leave a start that is nearly singular, which EM's is when few rows observe many columns.
        if (first.Outcome != EmOutcome.Singular && first.ThinRelation(0.1) is null)
        {
            return first.Moments;
        }

        return joint && first.Outcome == EmOutcome.Singular
            ? throw new SemException(
                $"The method 'joint' cannot start: {first.Failure(Where)}. Use 'norm', or fewer columns."
            )
            : new(first.Moments.Mean, first.Moments.Covariance.Copy().Scale(0.9).Add(Matrix.Identity(Variables), 0.1));
    }

    // A relation that holds in more rows than chance would allow.
    private int[]? CollinearSet(Matrix covariance, List<int> columns, Work work) =>
        Elimination
            .Dependencies(covariance, Collinear, work)
            .Select(set => Array.ConvertAll(set, j => columns[j]))
            .FirstOrDefault(set => set.Length > 1 && Patterns.RowsObserving(set) > set.Length + 1);

    private string Names(int[] columns, string conjunction = "and") =>
        Wording.Names(columns.Select(j => Sample.Names[j]), conjunction);
}
