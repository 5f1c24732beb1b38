using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>Finds estimates that no population could have, or that leave a factor without meaning.</summary>
internal static class Admissibility
{
    /// <summary>Allows for the rounding in an estimate that a constraint holds on its bound.</summary>
    private const double Slack = 1e-7;

    public static List<string> Faults(ModelState state)
    {
        ParameterTable table = state.Structure.Table;
        string[] names = [.. table.Observed, .. table.Latent];
        List<string> faults = [];
        foreach ((int group, PathState path) in state.Groups.Index())
        {
            int before = faults.Count,
                p = path.Model.Observed;
            string where = table.Where(group);
            var residual = new Matrix(names.Length, names.Length);

            // Saturated correlates also carry the auxiliaries' covariances with the factors, so they need not be
            // proper.
            foreach (Slot slot in path.Model.Covariances.Where(slot => !table.Parameters[slot.Row].Hidden))
            {
                residual[slot.I, slot.J] = residual[slot.J, slot.I] = state.Values[slot.Row];
            }

            for (int i = 0; i < names.Length; i++)
            {
                if (residual[i, i] < -Slack * Size(path, state.Values, i))
                {
                    faults.Add(
                        $"The estimated variance {names[i]} ~~ {names[i]} is negative{where} "
                            + $"({Wording.Number(residual[i, i], "G4")})."
                    );
                }
            }

            for (int i = 0; i < names.Length; i++)
            {
                for (int j = i + 1; j < names.Length; j++)
                {
                    double ofResiduals = Correlation(residual, i, j);
                    double worst =
                        i >= p && !(Math.Abs(ofResiduals) > 1) ? Correlation(path.NodeCovariance, i, j) : ofResiduals;
                    if (Math.Abs(worst) > 1 + Slack)
                    {
                        faults.Add(
                            $"The estimated correlation {names[i]} ~~ {names[j]} is "
                                + $"{(worst > 0 ? "above 1" : "below -1")}{where} ({Wording.Number(worst, "G4")})."
                        );
                    }
                }
            }

            if (faults.Count == before && Indefinite(residual) is int[] set)
            {
                faults.Add(
                    $"The estimated covariance matrix of {Wording.Names(set.Select(i => names[i]))} is not "
                        + $"positive definite{where}."
                );
            }
        }

        return faults;
    }

    /// <summary>
    /// Warns of factors that have free paths but explain nothing. The information about those paths vanishes, which a
    /// test of rank that ignores units cannot see.
    /// </summary>
    public static IEnumerable<string> IdleFactors(ModelState state)
    {
        ParameterTable table = state.Structure.Table;
        foreach ((int group, PathState path) in state.Groups.Index())
        {
            PathModel model = path.Model;
            IEnumerable<int> sources = model.Paths.Where(slot => slot.Coordinate >= 0).Select(slot => slot.J);
            foreach (int node in sources.Where(node => node >= model.Observed).Distinct())
            {
                double effect = Vectors.Norm(path.Basis.Row(node)),
                    covariance = Vectors.Norm(path.Basis.Row(model.Nodes + node));
                if ((effect * covariance) + Math.Pow(effect * path.NodeMeans[node], 2) < 1e-6)
                {
                    yield return $"The factor '{table.Latent[node - model.Observed]}' explains no variance"
                        + $"{table.Where(group)}, so its loadings may not be "
                        + "identified at these estimates. Do not trust their standard errors.";
                }
            }
        }
    }

    // A variance in the node's own units that does not vanish with its residual: a factor borrows its indicators'.
    private static double Size(PathState path, double[] values, int node) =>
        path
            .Model.Paths.Where(slot => slot.J == node && values[slot.Row] != 0)
            .Select(slot => Math.Abs(path.NodeCovariance[slot.I, slot.I]) / (values[slot.Row] * values[slot.Row]))
            .Where(_ => node >= path.Model.Observed)
            .DefaultIfEmpty(Math.Abs(path.NodeCovariance[node, node]))
            .Min();

    private static double Correlation(Matrix covariance, int i, int j) =>
        covariance[i, j] != 0 && covariance[i, i] > 0 && covariance[j, j] > 0
            ? covariance[i, j] / Math.Sqrt(covariance[i, i]) / Math.Sqrt(covariance[j, j])
            : 0;

    private static int[]? Indefinite(Matrix residual)
    {
        int[] linked =
        [
            .. Enumerable
                .Range(0, residual.Rows)
                .Where(i =>
                    residual[i, i] > 0
                    && (residual.Row(i)[..i].ContainsAnyExcept(0) || residual.Row(i)[(i + 1)..].ContainsAnyExcept(0))
                ),
        ];
        Matrix part = residual.Select(linked);
        for (int i = 0; i < linked.Length; i++)
        {
            part[i, i] *= 1 + (10 * Slack);
        }

        return Cholesky.Try(part) is null ? [.. Elimination.Dependencies(part, 1e-13)[0].Select(i => linked[i])] : null;
    }
}
