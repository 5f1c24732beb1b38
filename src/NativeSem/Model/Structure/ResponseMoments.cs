using NativeSem.Numerics;

namespace NativeSem.Model;

/// <summary>
/// The moments of <see cref="OrdinalLayout"/> that a model implies. Given the covariates, an ordinal variable's latent
/// response has the variance 1/δ² for its scale δ. Its moments are δ(τ − μ), δΠ and δᵢδⱼΣᵢⱼ. In the delta
/// parameterisation its residual variance follows from δ; in the theta parameterisation δ follows from the variances.
/// </summary>
internal static class ResponseMoments
{
    /// <summary>Sets the rows that follow from the others. False if that cannot be done.</summary>
    public static bool Derive(ModelStructure structure, PathModel model, double[] values)
    {
        OrdinalLayout layout = structure.Layout!;
        if (model.Effects(values, forMeans: false) is not Matrix effects)
        {
            return false;
        }

        // The diagonal of Σ is linear in the residual variances.
        double[] variances = new double[model.Observed];
        foreach (
            Slot slot in model.Covariances.Where(slot =>
                !structure.Table.Parameters[slot.Row].Exogenous
                && !structure.IsDerived(structure.Table.Parameters[slot.Row])
            )
        )
        {
            Span<double> first = effects.Row(slot.I),
                second = effects.Row(slot.J);
            double weight = (slot.I == slot.J ? 1 : 2) * values[slot.Row];
            foreach (int i in layout.Ordinal)
            {
                variances[i] += weight * first[i] * second[i];
            }
        }

        if (structure.IsTheta)
        {
            Array.ForEach(model.Scales, slot => values[slot.Row] = 1 / Math.Sqrt(variances[slot.I]));
            return layout.Ordinal.All(i => variances[i] > 0);
        }

        double[] scales = Scales(model, values);
        if (scales.Any(scale => !(scale > 0)) || Unmixing(layout, model, effects) is not Matrix unmixing)
        {
            return false;
        }

        double[] residual = unmixing.Times([
            .. layout.Ordinal.Select(i => (1 / (scales[i] * scales[i])) - variances[i]),
        ]);
        Array.ForEach(Variances(layout, model), slot =>
            values[slot.Row] = residual[Array.BinarySearch(layout.Ordinal, slot.I)]
        );
        return true;
    }

    public static double[] Moments(ModelState state, int group)
    {
        double[] moments = Unscaled(state, group),
            scales = Scales(state.Groups[group].Model, state.Values);
        foreach ((int at, MomentKey key) in state.Structure.Layout!.Keys.Index())
        {
            moments[at] *= scales[key.I] * (key.Kind == MomentKind.Covariance ? scales[key.J] : 1);
        }

        return moments;
    }

    /// <summary>The derivatives of the moments, a row for each fitted coordinate, from those of (μ, vech Σ).</summary>
    public static Matrix Jacobian(ModelState state, int group, Matrix continuous)
    {
        (PathState path, OrdinalLayout layout) = (state.Groups[group], state.Structure.Layout!);
        (int p, int free, MomentKey[] keys) = (
            path.Model.Observed,
            path.Model.CountBelow(state.Structure.FittedCount),
            layout.Keys
        );
        double[] scales = Scales(path.Model, state.Values),
            unscaled = Unscaled(state, group);
        Condition(layout, path, continuous);
        var steps = new Matrix(free, p);
        foreach (Slot slot in path.Model.Scales)
        {
            for (int t = 0; t < free; t++)
            {
                steps[t, slot.I] =
                    state.Structure.IsTheta ? -Math.Pow(scales[slot.I], 3) * continuous[t, Place(p, slot.I, slot.I)] / 2
                    : slot.Local == t ? 1
                    : 0;
            }
        }

        if (!state.Structure.IsTheta && ItemsHaveEffects(layout, path.Model))
        {
            FollowVariances(layout, path, scales, steps, continuous);
        }

        int[] places = Array.ConvertAll(keys, key => key.Kind <= MomentKind.Mean ? key.I : Place(p, key.I, key.J));
        double[] factors = Array.ConvertAll(keys, key => key.Kind switch
            {
                MomentKind.Threshold => -scales[key.I],
                MomentKind.Covariance => scales[key.I] * scales[key.J],
                _ => scales[key.I],
            });
        var jacobian = new Matrix(free, keys.Length);
        for (int t = 0; t < free; t++)
        {
            Span<double> row = jacobian.Row(t),
                change = continuous.Row(t),
                step = steps.Row(t);
            for (int at = 0; at < row.Length; at++)
            {
                row[at] = factors[at] * change[places[at]];
            }

            for (int at = step.ContainsAnyExcept(0) ? 0 : row.Length; at < row.Length; at++)
            {
                (MomentKind kind, int i, int j) = keys[at];
                row[at] +=
                    unscaled[at]
                    * (kind == MomentKind.Covariance ? (step[i] * scales[j]) + (scales[i] * step[j]) : step[i]);
            }
        }

        foreach (
            (int at, Slot slot) in path
                .Model.Thresholds.Index()
                .Where(one => one.Item.Local >= 0 && one.Item.Local < free)
        )
        {
            jacobian[slot.Local, at] += scales[slot.I];
        }

        return jacobian;
    }

    public static double[] Scales(PathModel model, double[] values)
    {
        double[] scales = Vectors.Filled(model.Observed, 1);
        Array.ForEach(model.Scales, slot => scales[slot.I] = values[slot.Row]);
        return scales;
    }

    private static int Place(int p, int a, int b) => a > b ? Place(p, b, a) : p + (a * p) - (a * (a + 1) / 2) + b;

    private static double[] Unscaled(ModelState state, int group)
    {
        (PathState path, OrdinalLayout layout) = (state.Groups[group], state.Structure.Layout!);
        Matrix? residuals = layout.Residuals(path.Covariance);
        (double[] mean, Matrix covariance) = residuals is null
            ? (path.Mean, path.Covariance)
            : (residuals.Times(path.Mean), Product.Sandwich(residuals, path.Covariance));
        double[] moments = new double[layout.Keys.Length];
        for (int at = 0; at < moments.Length; at++)
        {
            (MomentKind kind, int i, int j) = layout.Keys[at];
            moments[at] = kind switch
            {
                MomentKind.Threshold => state.Values[path.Model.Thresholds[at].Row] - mean[i],
                MomentKind.Mean => mean[i],
                MomentKind.Slope => -residuals![i, j],
                _ => covariance[i, j],
            };
        }

        return moments;
    }

    // Makes changes in the moments those given the covariates. dΠ = dΣ_yx Σ_xx⁻¹ takes the place of dΣ_yx.
    private static void Condition(OrdinalLayout layout, PathState path, Matrix changes)
    {
        (int p, int[] x, int[] y) = (path.Model.Observed, layout.Covariates, layout.Responses);
        if (x.Length == 0)
        {
            return;
        }

        (Matrix slopes, Matrix precision, double[] centre) = (
            layout.Slopes(path.Covariance),
            layout.Precision(path.Covariance),
            Vectors.Pick(path.Mean, x)
        );
        for (int t = 0; t < changes.Rows; t++)
        {
            Span<double> change = changes.Row(t);
            foreach (int i in y)
            {
                double[] cross = new double[x.Length];
                for (int k = 0; k < x.Length; k++)
                {
                    cross[k] = change[Place(p, i, x[k])];
                }

                if (!cross.AsSpan().ContainsAnyExcept(0))
                {
                    continue;
                }

                double[] step = precision.Times(cross);
                change[i] -= Vectors.Dot(step, centre);
                for (int k = 0; k < x.Length; k++)
                {
                    change[Place(p, i, x[k])] = step[k];
                    foreach (int j in y)
                    {
                        change[Place(p, i, j)] -= (i == j ? 2 : 1) * cross[k] * slopes[j, x[k]];
                    }
                }
            }
        }
    }

    private static Slot[] Variances(OrdinalLayout layout, PathModel model) =>
        Array.FindAll(model.Covariances, slot =>
            slot.I == slot.J && slot.I < model.Observed && layout.IsOrdinal(slot.I)
        );

    private static bool ItemsHaveEffects(OrdinalLayout layout, PathModel model) =>
        model.Paths.Any(path => path.J < model.Observed && layout.IsOrdinal(path.J));

    // The inverse of ∂diag(Σ)/∂ψ′ among the ordinal variables.
    private static Matrix? Unmixing(OrdinalLayout layout, PathModel model, Matrix effects) =>
        ItemsHaveEffects(layout, model)
            ? Elimination.Inverse(
                Matrix.Of(layout.Ordinal.Length, layout.Ordinal.Length, (i, k) =>
                    Math.Pow(effects[layout.Ordinal[k], layout.Ordinal[i]], 2)
                )
            )
            : Matrix.Identity(layout.Ordinal.Length);

    // The residual variances move with each coordinate, which shows in other moments where items have effects.
    private static void FollowVariances(
        OrdinalLayout layout,
        PathState path,
        double[] scales,
        Matrix steps,
        Matrix continuous
    )
    {
        int[] items = layout.Ordinal;
        Matrix gaps = Matrix.Of(steps.Rows, items.Length, (t, k) =>
            (-2 * steps[t, items[k]] / Math.Pow(scales[items[k]], 3))
            - continuous[t, Place(scales.Length, items[k], items[k])]
        );
        Matrix moves = Product.Of(gaps, Unmixing(layout, path.Model, path.Effects)!.T);
        foreach (Slot slot in Variances(layout, path.Model))
        {
            for (int t = 0; t < moves.Rows; t++)
            {
                Vectors.Add(continuous.Row(t), moves[t, Array.BinarySearch(items, slot.I)], continuous.Row(slot.Local));
            }
        }
    }
}
