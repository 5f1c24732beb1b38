using NativeSem.Analysis;
using NativeSem.Inference;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Reports;

namespace NativeSem.FollowUps;

/// <summary>The saturated moments less the implied ones: raw, as correlations, or over a standard error.</summary>
internal static class Residuals
{
    public static TableSet Run(StoredFit stored, string type)
    {
        stored.RequireConvergence("residuals");
        double[][]? errors = type is "normalized" or "standardized"
            ? Errors(stored.SoundFit($"{type} residuals"), type == "standardized")
            : null;
        TableSet tables = [];
        for (int group = 0; group < stored.Labels.Length; group++)
        {
            string[] names = stored.Tables.All("sample.cov").ElementAtOrDefault(group)?.Texts() ?? [];
            NormalMoments sample = Read(stored, "sample.", group, names.Length),
                implied = Read(stored, "implied.", group, names.Length);
            if (type == "cor")
            {
                double[] scales = Elimination.UnitScales(sample.Covariance);
                (sample, implied) = (Correlations(sample, scales), Correlations(implied, scales));
            }

            double[] residuals = Vectors.Difference(sample.ToVector(), implied.ToVector());
            for (int i = 0; errors is not null && i < residuals.Length; i++)
            {
                // A moment that the model always reproduces has no residual to test.
                residuals[i] = errors[group][i] > 0 ? residuals[i] / errors[group][i] : 0 * residuals[i];
            }

            bool withMean = stored.Tables.Find("sample.mean") is not null;
            FitTables.AddMoments(
                tables,
                "",
                names,
                NormalMoments.FromVector(residuals, names.Length),
                withMean: withMean
            );
        }

        return tables;
    }

    private static NormalMoments Read(StoredFit stored, string prefix, int group, int p)
    {
        Table? cov = stored.Tables.All(prefix + "cov").ElementAtOrDefault(group),
            mean = stored.Tables.All(prefix + "mean").ElementAtOrDefault(group);
        return cov?.Rows == p && cov.Columns.Count == p + 1 && (mean?.Rows ?? p) == p
            ? new NormalMoments(
                mean?["value"].Values.ToArray() ?? new double[p],
                Matrix.Of(p, p, (i, j) => cov.Columns[j + 1][i])
            )
            : throw StoredFit.Damaged(prefix + "cov");
    }

    // Bollen's: each covariance matrix is scaled by its own diagonal. Means are scaled by the sample's.
    private static NormalMoments Correlations(NormalMoments moments, double[] scales) =>
        new(
            [.. moments.Mean.Zip(scales, (mean, scale) => mean * scale)],
            Elimination.Rescaled(moments.Covariance, Elimination.UnitScales(moments.Covariance))
        );

    // The errors of the saturated moments, or of the residuals PΓP′, in raw units and the layout of means and
    // covariances.
    private static double[][] Errors(Fit fit, bool ofResiduals)
    {
        (Plan plan, FirstStage stage) = (fit.Plan, fit.Stage);
        MomentErrors source = plan.Route.Errors(plan, stage);
        if ((stage.Undetermined(plan.Variables.Count) ?? stage.Failure ?? plan.Shortfall(stage)) is string reason)
        {
            throw new SemException($"The residuals have no standard errors: {reason}.");
        }

        if (ofResiduals && plan.Data.IsCrossed)
        {
            throw new SemException(
                "Where groups share clusters or strata, residuals can be normalized but not standardized."
            );
        }

        (Matrix Gamma, IWeight Weight)[] parts = [.. stage.Blocks.Select((_, i) => source.ResidualMatrices(fit, i))];
        var sandwich = new Sandwich(stage.Shares, i => parts[i].Gamma, (_, i) => parts[i].Weight, plan.Work);
        Projection projection = sandwich.Project(fit.State, fit.Solution.All);
        GroupedCovariance covariance = projection.Sandwich();
        double[] Of(MomentBlock block, int group)
        {
            (Matrix gamma, IWeight weight) = parts[group];
            double[] whole = block.Unsheared(gamma, plan.Work).Diagonal(),
                variances = [.. whole];
            if (ofResiduals)
            {
                int[] members = fit.Solution.All.Partition.Members[group];
                Matrix jacobian = fit.Solution.Jacobian(group),
                    shared = Product.Of(
                        projection.Inverse.Dense.Select(members),
                        Product.Of(weight.Apply(jacobian, plan.Work), gamma)
                    ),
                    change = block.UnshearedRows(
                        Product.Of(covariance.Select(members), jacobian).Add(shared, -2),
                        plan.Work
                    );
                jacobian = block.UnshearedRows(jacobian, plan.Work);
                for (int i = 0; i < variances.Length; i++)
                {
                    variances[i] +=
                        stage.Shares[group]
                        * Enumerable.Range(0, jacobian.Rows).Sum(t => jacobian[t, i] * change[t, i]);
                }
            }

            double Error(double variance, int i) =>
                variance > 1e-9 * Math.Max(whole[i], 1e-3) ? Math.Sqrt(variance / block.Rows) : 0;
            return plan.Route.RawErrors([.. variances.Select(Error)], block, plan.Variables.Count);
        }

        return [.. stage.Blocks.Select(Of)];
    }
}
