using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>Checks the rows of a model against which variables are ordinal.</summary>
internal static class OrdinalRows
{
    /// <summary>Why the row does not suit the data, or null if it does.</summary>
    /// <param name="modified">Whether the user has freed, fixed or labelled the row.</param>
    public static string? Fault(Parameter row, VariableRoles roles, ModelDefaults defaults, bool modified)
    {
        if (row.Op is not (Operator.Threshold or Operator.Scale) && !row.IsVariance)
        {
            return null;
        }

        int count = roles.Has(row.Lhs, Role.Latent) ? 0 : defaults.Thresholds.GetValueOrDefault(row.Lhs);
        return row.Op switch
        {
            Operator.Scale when defaults.Theta && modified =>
                $"the scale of '{row.Lhs}' is not a parameter in the theta parameterisation. Use its residual "
                    + $"variance instead: {row.Lhs} ~~ {row.Lhs}.",
            Operator.Covariance => count > 0 && modified && !defaults.Theta
                ? $"the residual variance of the ordinal variable '{row.Lhs}' is not a parameter in the delta "
                    + $"parameterisation. Use its scale, {row.Lhs} ~*~ {row.Lhs}, or parameterization = 'theta'."
                : null,
            _ when count == 0 => $"'{row.Cell}' needs '{row.Lhs}' to be an ordinal variable of the data. "
                + "Name it in the option ordered, or remove this parameter.",
            Operator.Threshold when row.Cell.ThresholdNumber > count =>
                $"'{row.Lhs}' has {count + 1} categories in the data, so it has no threshold {row.Rhs}. Remove it.",
            _ => null,
        };
    }
}
