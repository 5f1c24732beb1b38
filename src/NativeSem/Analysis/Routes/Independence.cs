using NativeSem.Model;
using NativeSem.Syntax;

namespace NativeSem.Analysis;

/// <summary>The rows of a baseline model: no relations but those among covariates.</summary>
internal static class Independence
{
    /// <summary>Only continuous variables have means and variances of their own.</summary>
    public static IEnumerable<Parameter> Rows(Plan plan)
    {
        HashSet<string> exogenous = [.. plan.Table.Parameters.Where(row => row.Exogenous).Select(row => row.Lhs)];
        Parameter Row(string name, Operator op, string other, int group, bool free = true) =>
            new(name, op, other, group)
            {
                Free = free && !exogenous.Contains(name),
                Exogenous = exogenous.Contains(name),
            };

        IReadOnlyList<string> covariates = plan.Table.Covariates;
        return Enumerable
            .Range(0, plan.Table.GroupCount)
            .SelectMany(group =>
                plan.Variables.SelectMany(name =>
                        new[]
                        {
                            Row(name, Operator.Covariance, name, group, !plan.Data.Ordinal.Contains(name)),
                            Row(name, Operator.Intercept, "", group),
                        }.Take(plan.Data.Ordinal.Contains(name) ? 1 : 2)
                    )
                    .Concat(
                        covariates.SelectMany(
                            (first, i) =>
                                covariates.Skip(i + 1).Select(second => Row(first, Operator.Covariance, second, group))
                        )
                    )
            );
    }
}
