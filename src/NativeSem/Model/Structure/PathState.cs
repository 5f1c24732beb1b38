using NativeSem.Numerics;

namespace NativeSem.Model;

/// <summary>A coordinate's share of a change in Σ: factor·(uv′ + vu′), for two rows u and v of a basis.</summary>
internal readonly record struct RankTwo(int Coordinate, int U, int V, double Factor);

/// <summary>
/// One group's implied moments at a point, and their derivatives. Every derivative of Σ has rank two, so the
/// information is read off small Gram matrices. Nodes are in raw units; what concerns the observed moments alone is in
/// standard units.
/// </summary>
internal sealed class PathState
{
    private readonly double[] values;
    private readonly int dimension;
    private Matrix? meanJacobian;

    private PathState(
        PathModel model,
        double[] values,
        int dimension,
        Matrix effects,
        Matrix meanEffects,
        RankTwo[] terms
    )
    {
        (Model, this.values, this.dimension, Effects, MeanEffects, Terms) = (
            model,
            values,
            dimension,
            effects,
            meanEffects,
            terms
        );
        int n = model.Nodes,
            p = model.Observed;
        double[] scale = model.Units.Scale,
            sources = new double[n];
        foreach (Slot slot in model.Intercepts)
        {
            sources[slot.I] = values[slot.Row] + (model.HasOwnMean[slot.I] ? model.Centre(slot.I) : 0);
        }

        NodeMeans = meanEffects.Combine(sources);
        Mean = model.Units.StandardMean(NodeMeans[..p]);
        foreach (Slot slot in model.Intercepts)
        {
            if (slot.I < p && model.HasOwnMean[slot.I])
            {
                Mean[slot.I] = values[slot.Row] / scale[slot.I];
            }
        }

        NodeCovariance = model.NodeCovariance(values, effects);
        (Basis, Covariance) = (new Matrix(2 * n, p), new Matrix(p, p));
        double[] reciprocal = Array.ConvertAll(scale, s => 1 / s);
        for (int i = 0; i < n; i++)
        {
            Vectors.Multiply(Basis.Row(i), effects.Row(i), reciprocal);
            Vectors.Multiply(Basis.Row(n + i), NodeCovariance.Row(i), reciprocal);
            if (i < p)
            {
                Vectors.Add(Covariance.Row(i), reciprocal[i], Basis.Row(n + i));
            }
        }

        if (model.Units.Shear is Matrix shear)
        {
            (Mean, Basis, Covariance) = (
                shear.Times(Mean),
                Product.Of(Basis, shear.T),
                Product.Sandwich(shear, Covariance)
            );
        }
    }

    public PathModel Model { get; }

    /// <summary>B′.</summary>
    public Matrix Effects { get; }

    /// <summary>B′ without the paths into nodes that have their own mean.</summary>
    public Matrix MeanEffects { get; }

    public double[] NodeMeans { get; }

    public Matrix NodeCovariance { get; }

    public double[] Mean { get; }

    public Matrix Covariance { get; }

    /// <summary>
    /// Row i: the effects of node i on the observed variables. Row n + j: their covariances with node j.
    /// </summary>
    public Matrix Basis { get; }

    public RankTwo[] Terms { get; }

    /// <summary>∂μ′/∂θ: a row for each coordinate.</summary>
    public Matrix MeanJacobian => meanJacobian ??= MeanDerivatives(Model.Observed, standard: true);

    /// <summary>The Jacobian of the fitted moments, once it has been made.</summary>
    public Matrix? MomentJacobian { get; set; }

    public static RankTwo[] TermsOf(PathModel model) =>
        [
            .. model
                .Paths.Where(slot => slot.Coordinate >= 0)
                .Select(slot => new RankTwo(slot.Coordinate, slot.I, model.Nodes + slot.J, 1)),
            .. model
                .Covariances.Where(slot => slot.Coordinate >= 0)
                .Select(slot => new RankTwo(slot.Coordinate, slot.I, slot.J, slot.I == slot.J ? 0.5 : 1)),
        ];

    public static PathState? Try(PathModel model, double[] values, int dimension, RankTwo[] terms) =>
        model.Effects(values, forMeans: false) is Matrix effects && model.Effects(values, forMeans: true) is Matrix cut
            ? new PathState(model, values, dimension, effects, cut, terms)
            : null;

    /// <summary>Adds the gradient of a function whose differential is g′dμ + tr(G dΣ), times a weight.</summary>
    public void AddGradient(double[] gradient, double weight, double[] g, Matrix matrixG)
    {
        Matrix weighted = Product.Of(Basis.TopRows(Model.Nodes), matrixG);
        foreach (RankTwo term in Terms)
        {
            gradient[term.Coordinate] +=
                2 * weight * term.Factor * Vectors.Dot(weighted.Row(term.U), Basis.Row(term.V));
        }

        double[] pull = MeanPull(g);
        foreach ((Slot slot, double factor) in MeanSlots())
        {
            gradient[slot.Coordinate] += weight * factor * pull[slot.I];
        }
    }

    /// <summary>Adds ∂μ′K∂μ + tr(∂Σ K ∂Σ Y), times a weight. With Y = ½K, the default, that is Δ′W_cΔ.</summary>
    public void AddInformation(Matrix sum, double weight, Matrix precision, Matrix? y = null)
    {
        Matrix gram = Product.Sandwich(Basis, precision),
            other = y is null ? gram : Product.Sandwich(Basis, y);
        double common = y is null ? weight / 2 : weight;
        foreach (RankTwo a in Terms)
        {
            Span<double> ku = gram.Row(a.U),
                kv = gram.Row(a.V),
                yu = other.Row(a.U),
                yv = other.Row(a.V);
            Span<double> row = sum.Row(a.Coordinate);
            double factor = common * a.Factor;
            foreach (RankTwo b in Terms)
            {
                row[b.Coordinate] +=
                    factor
                    * b.Factor
                    * ((kv[b.U] * yu[b.V]) + (kv[b.V] * yu[b.U]) + (ku[b.U] * yv[b.V]) + (ku[b.V] * yv[b.U]));
            }
        }

        Product.Add(sum, weight, Product.Of(MeanJacobian, precision), MeanJacobian.T);
    }

    /// <summary>The rows ∂Σ·x, one for each coordinate.</summary>
    public Matrix CovarianceDerivativesTimes(double[] x)
    {
        var rows = new Matrix(dimension, Model.Observed);
        double[] dots = Basis.Times(x);
        foreach (RankTwo term in Terms)
        {
            Vectors.Add(rows.Row(term.Coordinate), term.Factor * dots[term.V], Basis.Row(term.U));
            Vectors.Add(rows.Row(term.Coordinate), term.Factor * dots[term.U], Basis.Row(term.V));
        }

        return rows;
    }

    /// <summary>
    /// Adds g′∂²μ + tr(G ∂²Σ), times a weight: the part of a Hessian that comes from the model's curvature.
    /// </summary>
    public void AddSecondDerivatives(Matrix sum, double weight, double[] g, Matrix matrixG)
    {
        int n = Model.Nodes;
        Matrix gram = Product.Sandwich(Basis, matrixG);
        double[] pull = MeanPull(g);
        foreach ((_, int i, int j, int a) in Model.Paths.Where(slot => slot.Coordinate >= 0))
        {
            // Each pair of paths comes by twice, so each visit adds its own half of the symmetric expression.
            foreach (RankTwo term in Terms)
            {
                (int k, int l) = (term.U, term.V);
                double value =
                    l >= n
                        ? (2 * Effects[k, j] * gram[i, l]) + (NodeCovariance[l - n, j] * gram[i, k])
                        : 2 * term.Factor * ((Effects[l, j] * gram[i, k]) + (Effects[k, j] * gram[i, l]));
                sum[a, term.Coordinate] += weight * value;
                sum[term.Coordinate, a] += weight * value;
            }

            foreach ((Slot slot, double factor) in Model.HasOwnMean[i] ? [] : MeanSlots())
            {
                double value = weight * pull[i] * MeanEffects[slot.I, j] * factor;
                sum[a, slot.Coordinate] += value;
                sum[slot.Coordinate, a] += value;
            }
        }
    }

    /// <summary>Turns the values of own means into intercepts, α = m − Am.</summary>
    public void ToIntercepts(double[] rowValues)
    {
        double[] explained = new double[Model.Nodes];
        foreach (Slot path in Model.Paths)
        {
            explained[path.I] += values[path.Row] * NodeMeans[path.J];
        }

        foreach (Slot slot in Model.Intercepts.Where(slot => Model.HasOwnMean[slot.I]))
        {
            rowValues[slot.Row] = NodeMeans[slot.I] - explained[slot.I];
        }
    }

    /// <summary>Does to the rows' derivatives what <see cref="ToIntercepts(double[])"/> does to their values.</summary>
    public void ToIntercepts(Matrix rowJacobian)
    {
        Matrix means = MeanDerivatives(Model.Nodes, standard: false).Transpose();
        var rowOf = Model
            .Intercepts.Where(slot => Model.HasOwnMean[slot.I])
            .ToDictionary(slot => slot.I, slot => slot.Row);
        foreach (Slot path in Model.Paths)
        {
            if (rowOf.TryGetValue(path.I, out int row))
            {
                Vectors.Add(rowJacobian.Row(row), -values[path.Row], means.Row(path.J));
                Vectors.Add(rowJacobian.Row(row), -NodeMeans[path.J], rowJacobian.Row(path.Row));
            }
        }
    }

    // The coordinates that move the means: each adds its factor to the source of node I.
    private IEnumerable<(Slot Slot, double Factor)> MeanSlots()
    {
        foreach (Slot slot in Model.Intercepts)
        {
            if (slot.Coordinate >= 0)
            {
                yield return (slot, 1);
            }
        }

        foreach (Slot slot in Model.Paths)
        {
            if (slot.Coordinate >= 0 && !Model.HasOwnMean[slot.I])
            {
                yield return (slot, NodeMeans[slot.J]);
            }
        }
    }

    private double[] MeanPull(double[] g)
    {
        double[] raw = Model.Units.Shear?.Combine(g) ?? [.. g];
        for (int j = 0; j < raw.Length; j++)
        {
            raw[j] /= Model.Units.Scale[j];
        }

        return MeanEffects.Block(0, 0, Model.Nodes, raw.Length).Times(raw);
    }

    private Matrix MeanDerivatives(int nodes, bool standard)
    {
        var rows = new Matrix(dimension, nodes);
        double[] units = standard ? Array.ConvertAll(Model.Units.Scale, s => 1 / s) : Vectors.Filled(nodes, 1);
        double[] effect = new double[nodes];
        foreach ((Slot slot, double factor) in MeanSlots())
        {
            Vectors.Multiply(effect, MeanEffects.Row(slot.I), units);
            Vectors.Add(rows.Row(slot.Coordinate), factor, effect);
        }

        return standard && Model.Units.Shear is Matrix shear ? Product.Of(rows, shear.T) : rows;
    }
}
