using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Model;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>
/// Wald tests of equalities among parameters; over imputations D1, or D2 if that is the fit's pooled test.
/// </summary>
internal static class WaldTest
{
    public static (double Statistic, double Df, double PValue) Single(StoredFit fit, string constraints, string? method)
    {
        IReadOnlyList<Constraint> hypotheses = fit.Table.ParseConstraints(constraints);
        double statistic = method is null
            ? Statistic(Contrasts(fit.Parameters, hypotheses), hypotheses)
            : throw new SemException("The option method is for models that were fitted to each imputation.");
        return (statistic, hypotheses.Count, Distributions.ChiSquareTail(statistic, hypotheses.Count));
    }

    public static TableSet Pooled(PooledEstimates pooled, string constraints, string? method)
    {
        IReadOnlyList<Constraint> hypotheses = pooled.Plan.Table.ParseConstraints(constraints);
        (double[] Values, Matrix Covariance)[] each =
        [
            .. pooled.Fits.Select(one => Contrasts(one.Parameters, hypotheses)),
        ];
        PooledTest test =
            (method ?? (pooled.Plan.Options.PoolTest == "D2" ? "D2" : "D1")) == "D2"
                ? Pooling.D2([.. each.Select(contrasts => Statistic(contrasts, hypotheses))], hypotheses.Count)
                : Pooling.D1(
                    [.. each.Select(contrasts => contrasts.Values)],
                    Factor(Pooling.Mean([.. each.Select(c => c.Covariance)]), hypotheses).Inverse()
                );
        return
        [
            FitTables.Values("wald", ("F", test.F), ("df", test.Df), ("df2", test.Df2), ("pvalue", test.PValue)),
            Table.OfTexts(
                "warnings",
                test.F < 0 ? ["The D2 statistic is negative, so it has no p-value. Use method = 'D1'."] : []
            ),
        ];
    }

    private static (double[] Values, Matrix Covariance) Contrasts(
        ParameterEstimates estimates,
        IReadOnlyList<Constraint> hypotheses
    )
    {
        (double[] values, Matrix gradients) = estimates.Linearize([
            .. hypotheses.Select(hypothesis => hypothesis.Function),
        ]);
        Matrix covariance = Product.Sandwich(gradients, estimates.Covariance!);
        for (int i = 0; i < values.Length; i++)
        {
            if (estimates.Undetermined.Any(row => gradients[i, row] != 0))
            {
                throw new SemException($"'{hypotheses[i].Text}' cannot be tested: these data do not identify it.");
            }

            // A contrast that the model holds at zero has only rounding for its variance.
            double separate = estimates
                .Covariance!.Diagonal()
                .Select((variance, j) => variance * gradients[i, j] * gradients[i, j])
                .Sum();
            if (!double.IsFinite(values[i] + separate) || !(covariance[i, i] > 1e-11 * separate))
            {
                throw new SemException(
                    $"'{hypotheses[i].Text}' cannot be tested: "
                        + (
                            double.IsFinite(values[i] + separate)
                                ? "the model already fixes it."
                                : "it is not a finite number at the estimates."
                        )
                );
            }
        }

        return (values, covariance);
    }

    private static double Statistic(
        (double[] Values, Matrix Covariance) contrasts,
        IReadOnlyList<Constraint> hypotheses
    ) => Vectors.Dot(contrasts.Values, Factor(contrasts.Covariance, hypotheses).Solve(contrasts.Values));

    private static Cholesky Factor(Matrix covariance, IReadOnlyList<Constraint> hypotheses) =>
        Cholesky.Try(covariance, 1e-10)
        ?? throw new SemException(
            "The constraints "
                + $"{Wording.Names(Elimination.Dependencies(covariance, 1e-9)[0].Select(i => hypotheses[i].Text))} "
                + "are redundant: one follows from the others or from the model. Leave it out."
        );
}
