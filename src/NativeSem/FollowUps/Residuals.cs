using NativeSem.Analysis;
using NativeSem.Data;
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
            string[] names = stored.Tables["sample.cov"].Texts();
            (NormalMoments sample, NormalMoments implied) = (
                Read(stored, "sample.", group, names.Length),
                Read(stored, "implied.", group, names.Length)
            );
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

            FitTables.AddMoments(
                tables,
                "",
                names,
                Units.None(names.Length),
                NormalMoments.FromVector(residuals, names.Length),
                stored.Tables.Find("sample.mean") is not null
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
        Problem problem = fit.Problem;
        var uncertainty = new Uncertainty(problem);
        if (
            (problem.Undetermined(problem.Variables.Count) ?? problem.Stage.Failure ?? problem.Shortfall)
            is string reason
        )
        {
            throw new SemException($"The residuals have no standard errors: {reason}.");
        }

        (Matrix Gamma, IWeight Weight)[] groups =
        [
            .. problem.Blocks.Select((_, group) => Parts(fit, uncertainty, group)),
        ];
        Projection projection = new SecondStage(
            problem.Shares,
            group => groups[group].Gamma,
            (_, group) => groups[group].Weight,
            problem.Work
        ).Project(fit.Solution);
        int p = problem.Table.Observed.Count;
        return
        [
            .. groups.Select(
                (part, group) =>
                {
                    MomentBlock block = problem.Blocks[group];
                    Matrix Plain(Matrix rows) =>
                        block.Units.Unshear is Matrix unshear
                            ? NormalWeight.Change(unshear).Apply(rows, problem.Work)
                            : rows;
                    double[] whole = block.Unsheared(part.Gamma, problem.Work).Diagonal(),
                        variances = [.. whole];
                    if (ofResiduals)
                    {
                        Matrix jacobian = fit.Solution.Jacobian(group);
                        Matrix shared = Product.Of(
                            projection.BreadInverse,
                            Product.Of(part.Weight.Apply(jacobian, problem.Work), part.Gamma)
                        );
                        Matrix change = Plain(Product.Of(projection.Sandwich, jacobian).Add(shared, -2));
                        jacobian = Plain(jacobian);
                        for (int i = 0; i < variances.Length; i++)
                        {
                            variances[i] +=
                                problem.Shares[group]
                                * Enumerable.Range(0, jacobian.Rows).Sum(t => jacobian[t, i] * change[t, i]);
                        }
                    }

                    double[] errors =
                    [
                        .. variances.Select(
                            (variance, i) =>
                                variance > 1e-9 * Math.Max(whole[i], 1e-3)
                                    ? Math.Sqrt(variance / problem.Blocks[group].Rows)
                                    : 0
                        ),
                    ];
                    double[] scales = MomentLayout.Scales(problem.Blocks[group].Units.Scale);
                    int next = errors.Length - (p * (p - 1) / 2);
                    return problem.Method.IsOrdinal
                        ? [.. MomentLayout.Pairs(p).Select(pair => pair.Second > pair.First ? errors[next++] : 0)]
                        : MomentLayout
                            .Among(p, [.. Enumerable.Range(0, problem.Variables.Count)])
                            .Select(i => errors[i] * scales[i])
                            .ToArray();
                }
            ),
        ];
    }

    // As in lavaan, Γ is at the saturated moments, and a likelihood's weight is its information at the model.
    private static (Matrix Gamma, IWeight Weight) Parts(Fit fit, Uncertainty uncertainty, int group)
    {
        (Problem problem, Method method) = (fit.Problem, fit.Problem.Method);
        MomentBlock block = problem.Blocks[group];
        NormalMoments implied = fit.State.Groups[group].Normal();
        bool byScores = method.Se == "robust.huber.white";
        if (method.Source != Source.Fiml)
        {
            return (
                uncertainty.GivenCovariates(block, (byScores ? block.RobustCovariance : block.Covariance).Value),
                method.IsLikelihood && !method.Expected
                    ? MomentInformation.AsWeight(
                        MomentInformation.Complete(implied, block.Normal.Expect(implied), problem.Work),
                        implied,
                        problem.Work
                    )
                    : problem.WeightAt(fit.State, group)
            );
        }

        SaturatedInformation information = uncertainty.Informations(method.Expected, out string reason)?[group]
            ?? throw new SemException($"The residuals have no standard errors: {reason}.");
        (Matrix normal, Func<Matrix> robust) = information.Covariance(Matrix.Identity(block.Normal.Variables));
        Matrix natural = MomentInformation.Observed(
            problem.Stage.Saturated[group].Step.Complete(implied),
            method.Expected,
            problem.Work
        );
        return (
            uncertainty.GivenCovariates(block, byScores ? robust() : normal),
            MomentInformation.AsWeight(natural, implied, problem.Work)
        );
    }
}
