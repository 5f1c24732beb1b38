using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>The rows of one group under lavaan's defaults, in its order, before any modifier is applied.</summary>
internal sealed class DefaultRows
{
    private readonly VariableRoles roles;
    private readonly ModelDefaults defaults;
    private readonly List<Parameter> rows = [];
    private readonly HashSet<Cell> written = [];
    private readonly HashSet<string> markers = [];
    private readonly Dictionary<string, int> indicatorCounts = [];
    private readonly Dictionary<string, int> factorCounts = [];

    private DefaultRows(VariableRoles roles, ModelDefaults defaults) => (this.roles, this.defaults) = (roles, defaults);

    /// <summary>The user's rows, then those that the defaults add.</summary>
    public static List<Parameter> Complete(IReadOnlyList<Parameter> user, VariableRoles roles, ModelDefaults defaults)
    {
        var builder = new DefaultRows(roles, defaults);
        builder.AddWritten(user);
        List<string> ordinal = roles.Observed.FindAll(builder.IsOrdinal);
        foreach (string name in ordinal)
        {
            for (int k = 1; k <= defaults.Thresholds[name]; k++)
            {
                builder.Add(
                    FreeOrZero(name, Operator.Threshold, $"t{k}", defaults.AutoThresholds ?? defaults.Automatic)
                );
            }
        }

        builder.AddVariances(user);
        builder.AddCovariances();
        foreach (string name in ordinal)
        {
            builder.Add(new(name, Operator.Scale, name, 0) { Value = 1 });
        }

        if (defaults.Means || defaults.Type == ModelType.Growth || roles.HasIntercepts || ordinal.Count > 0)
        {
            builder.AddIntercepts();
        }

        return builder.rows;
    }

    /// <summary>The intercepts of all variables.</summary>
    public static List<Parameter> Intercepts(VariableRoles roles, ModelDefaults defaults)
    {
        var builder = new DefaultRows(roles, defaults);
        builder.AddIntercepts();
        return builder.rows;
    }

    private static Parameter FreeOrZero(string lhs, Operator op, string rhs, bool free) =>
        new(lhs, op, rhs, 0) { Free = free, Value = free ? double.NaN : 0 };

    private bool IsOrdinal(string name) => defaults.Thresholds.Count > 0 && defaults.Thresholds.ContainsKey(name);

    private void Add(Parameter row)
    {
        if (written.Count == 0 || !written.Contains(row.Cell.Key))
        {
            rows.Add(row);
        }
    }

    private void AddWritten(IReadOnlyList<Parameter> user)
    {
        foreach (Parameter row in user)
        {
            bool isUnit = false;
            if (row.Op == Operator.Loading)
            {
                int count = indicatorCounts[row.Lhs] = indicatorCounts.GetValueOrDefault(row.Lhs) + 1;
                factorCounts[row.Rhs] = factorCounts.GetValueOrDefault(row.Rhs) + 1;
                markers.UnionWith(count == 1 ? [row.Rhs] : []);
                isUnit =
                    count == 1
                    && (defaults.AutoFixFirst ?? (defaults.Automatic && !defaults.StdLv))
                    && !defaults.CodedLoadings;
            }
            else if (row.Op != Operator.Regression)
            {
                written.Add(row.Cell.Key);
                isUnit = row.IsVariance && HasUnitVariance(row.Lhs) && !(defaults.Theta && IsOrdinal(row.Lhs));
            }

            rows.Add(isUnit ? row with { Free = false, Value = 1 } : row);
        }
    }

    // An ordinal variable's residual variance follows from its scale; lavaan marks the row as fixed to 1.
    private bool HasUnitVariance(string name) => IsOrdinal(name) || (defaults.StdLv && roles.Has(name, Role.Latent));

    private void AddVariances(IReadOnlyList<Parameter> user)
    {
        var soleIndicators = new HashSet<string>();
        foreach (Parameter row in defaults.AutoFixSingle ?? defaults.Automatic ? user : [])
        {
            if (
                row.Op == Operator.Loading
                && indicatorCounts[row.Lhs] == 1
                && factorCounts[row.Rhs] == 1
                && row.Lhs != row.Rhs
            )
            {
                soleIndicators.Add(row.Rhs);
            }
        }

        foreach (string name in (string[])[.. roles.Observed, .. roles.Latent])
        {
            if (!roles.IsCovariate(name))
            {
                Add(
                    soleIndicators.Contains(name) && !IsOrdinal(name)
                        ? FreeOrZero(name, Operator.Covariance, name, free: false)
                        : Variance(name, defaults.AutoVar ?? defaults.Automatic)
                );
            }
        }
    }

    private Parameter Variance(string name, bool free) =>
        HasUnitVariance(name)
            ? new(name, Operator.Covariance, name, 0) { Value = 1 }
            : FreeOrZero(name, Operator.Covariance, name, free);

    private void AddCovariances()
    {
        if (defaults.AutoCovLvX ?? defaults.Automatic)
        {
            AddPairs(roles.Latent.FindAll(name => !roles.Has(name, Role.Indicator | Role.Outcome)));
        }

        if (defaults.AutoCovY ?? defaults.Automatic)
        {
            AddPairs([.. roles.Latent.FindAll(IsLastOutcome), .. roles.Observed.FindAll(IsLastOutcome)]);
        }

        List<string> covariates = roles.Covariates;
        for (int i = 0; i < covariates.Count; i++)
        {
            Add(
                IsOrdinal(covariates[i])
                    ? Variance(covariates[i], free: false)
                    : CovariateMoment(covariates[i], Operator.Covariance, covariates[i])
            );
            for (int j = i + 1; j < covariates.Count; j++)
            {
                Add(CovariateMoment(covariates[i], Operator.Covariance, covariates[j]));
            }
        }
    }

    private bool IsLastOutcome(string name) =>
        (roles[name] & (Role.Outcome | Role.Indicator | Role.Predictor)) == Role.Outcome;

    private void AddPairs(List<string> names)
    {
        for (int i = 0; i < names.Count; i++)
        {
            for (int j = i + 1; j < names.Count; j++)
            {
                bool zero = defaults.Orthogonal && roles.Has(names[i], Role.Latent) && roles.Has(names[j], Role.Latent);
                Add(FreeOrZero(names[i], Operator.Covariance, names[j], !zero));
            }
        }
    }

    private Parameter CovariateMoment(string lhs, Operator op, string rhs)
    {
        bool isFixed = defaults.FixedX && !IsOrdinal(lhs) && !IsOrdinal(rhs);
        return new(lhs, op, rhs, 0) { Free = !isFixed, Exogenous = isFixed };
    }

    private void AddIntercepts()
    {
        bool growth = defaults.Type == ModelType.Growth;
        foreach (string name in roles.Observed)
        {
            // A modelled covariate keeps its mean in a growth model too: fixing it to 0 would bias every estimate.
            Add(
                roles.IsCovariate(name)
                && !IsOrdinal(name)
                && (defaults.FixedX || defaults.IntOvFree != false || !defaults.Automatic)
                    ? CovariateMoment(name, Operator.Intercept, "")
                    : FreeOrZero(
                        name,
                        Operator.Intercept,
                        "",
                        !IsOrdinal(name)
                            && (defaults.IntOvFree ?? !growth)
                            && !(defaults.MarkerIntZero && markers.Contains(name))
                    )
            );
        }

        foreach (string name in roles.Latent)
        {
            Add(
                FreeOrZero(
                    name,
                    Operator.Intercept,
                    "",
                    (defaults.IntLvFree ?? (growth || defaults.MarkerIntZero || defaults.CodedIntercepts))
                        && !(defaults.MarkerIntZero && markers.Contains(name))
                )
            );
        }
    }
}
