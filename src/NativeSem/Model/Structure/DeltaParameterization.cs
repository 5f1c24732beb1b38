using NativeSem.Numerics;

namespace NativeSem.Model;

/// <summary>
/// Ordinal items as cuts of latent responses whose variances are 1/δ² for their scales δ. The moments are the
/// thresholds δ(τ − μ) by variable, then the correlations δᵢδⱼΣᵢⱼ by columns.
/// </summary>
internal static class DeltaParameterization
{
    /// <summary>Sets the residual variances, in which Σ's diagonal is linear. False if that cannot be done.</summary>
    public static bool DeriveVariances(PathModel model, double[] values)
    {
        Slot[] variances = Variances(model);
        Array.ForEach(variances, slot => values[slot.Row] = 0);
        double[] scales = Scales(model, values);
        if (
            scales.Any(scale => !(scale > 0))
            || model.Effects(values, forMeans: false) is not Matrix effects
            || Unmixing(model, effects) is not Matrix unmixing
        )
        {
            return false;
        }

        Matrix explained = model.NodeCovariance(values, effects);
        double[] residual = unmixing.Times([.. scales.Select((scale, i) => (1 / (scale * scale)) - explained[i, i])]);
        Array.ForEach(variances, slot => values[slot.Row] = residual[slot.I]);
        return true;
    }

    public static double[] Moments(ModelState state, int group)
    {
        PathState path = state.Groups[group];
        double[] scales = Scales(path.Model, state.Values);
        List<double> moments =
        [
            .. path.Model.Thresholds.Select(slot => scales[slot.I] * (state.Values[slot.Row] - path.Mean[slot.I])),
        ];
        for (int i = 0; i < scales.Length; i++)
        {
            for (int j = i + 1; j < scales.Length; j++)
            {
                moments.Add(scales[i] * scales[j] * path.Covariance[i, j]);
            }
        }

        return [.. moments];
    }

    /// <summary>The derivatives of the moments, a row for each fitted coordinate, from those of (μ, vech Σ).</summary>
    public static Matrix Jacobian(ModelState state, int group, Matrix continuous)
    {
        PathState path = state.Groups[group];
        int p = path.Model.Observed,
            free = path.Model.CountBelow(state.Structure.FittedCount);
        double[] scales = Scales(path.Model, state.Values);
        var scaleSteps = new Matrix(free, p);
        foreach (Slot slot in path.Model.Scales.Where(slot => slot.Coordinate >= 0))
        {
            scaleSteps[slot.Local, slot.I] = 1;
        }

        FollowVariances(path, scales, scaleSteps, continuous);
        Slot[] thresholds = path.Model.Thresholds;
        Matrix jacobian = new(free, thresholds.Length + (p * (p - 1) / 2)),
            products = new Matrix(p, p).AddOuter(1, scales, scales);
        for (int t = 0; t < free; t++)
        {
            Span<double> row = jacobian.Row(t),
                change = continuous.Row(t),
                step = scaleSteps.Row(t);
            int at = 0,
                from = p;
            foreach (Slot slot in thresholds)
            {
                row[at++] =
                    (scales[slot.I] * ((slot.Local == t ? 1 : 0) - change[slot.I]))
                    + (step[slot.I] * (state.Values[slot.Row] - path.Mean[slot.I]));
            }

            bool movesScales = step.ContainsAnyExcept(0);
            for (int i = 0; i < p - 1; (at, from) = (at + p - i - 1, from + p - i++))
            {
                Span<double> cells = row.Slice(at, p - i - 1);
                Vectors.Multiply(cells, change[(from + 1)..], products.Row(i)[(i + 1)..]);
                for (int j = i + 1; movesScales && j < p; j++)
                {
                    cells[j - i - 1] += ((step[i] * scales[j]) + (scales[i] * step[j])) * path.Covariance[i, j];
                }
            }
        }

        return jacobian;
    }

    public static double[] Scales(PathModel model, double[] values)
    {
        double[] scales = Vectors.Filled(model.Observed, 1);
        Array.ForEach(model.Scales, slot => scales[slot.I] = values[slot.Row]);
        return scales;
    }

    private static Slot[] Variances(PathModel model) =>
        [.. model.Covariances.Where(slot => slot.I == slot.J && slot.I < model.Observed)];

    private static bool ItemsHaveEffects(PathModel model) => model.Paths.Any(path => path.J < model.Observed);

    // The inverse of ∂diag(Σ)/∂ψ′.
    private static Matrix? Unmixing(PathModel model, Matrix effects) =>
        ItemsHaveEffects(model)
            ? Elimination.Inverse(Matrix.Of(model.Observed, model.Observed, (i, k) => effects[k, i] * effects[k, i]))
            : Matrix.Identity(model.Observed);

    // The residual variances move with each coordinate, which shows in the covariances where items have effects.
    private static void FollowVariances(PathState path, double[] scales, Matrix scaleSteps, Matrix continuous)
    {
        if (!ItemsHaveEffects(path.Model))
        {
            return;
        }

        int p = scales.Length;
        Matrix gaps = Matrix.Of(scaleSteps.Rows, p, (t, i) =>
            (-2 * scaleSteps[t, i] / Math.Pow(scales[i], 3)) - continuous[t, p + (i * p) - (i * (i - 1) / 2)]
        );
        Matrix moves = Product.Of(gaps, Unmixing(path.Model, path.Effects)!.T);
        foreach (Slot slot in Variances(path.Model))
        {
            for (int t = 0; t < moves.Rows; t++)
            {
                Vectors.Add(continuous.Row(t), moves[t, slot.I], continuous.Row(slot.Local));
            }
        }
    }
}
