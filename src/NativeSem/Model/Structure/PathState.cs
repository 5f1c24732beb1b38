using NativeSem.Numerics;

namespace NativeSem.Model;

/// <summary>A local coordinate's share of a change in Σ: factor·(uv′ + vu′), for two rows u and v of a basis.</summary>
internal readonly record struct RankTwo(int Coordinate, int U, int V, double Factor);

/// <summary>
/// One group's implied moments at a point, and their derivatives. Every derivative of Σ has rank two, so the
/// information is read off small Gram matrices. Nodes are in raw units; what concerns the observed moments alone is in
/// standard units.
/// </summary>
internal sealed class PathState
{
    private readonly double[] values;

    private Matrix? meanJacobian;

    private PathState(PathModel model, double[] values, Matrix effects, Matrix meanEffects, RankTwo[] terms, Work? work)
    {
        Work = work;
        (Model, this.values, Effects, MeanEffects, Terms) = (model, values, effects, meanEffects, terms);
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

        NodeCovariance = model.NodeCovariance(values, effects, work);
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

    /// <summary>The call whose threads share the products of a large model, or null.</summary>
    public Work? Work { get; }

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
    public Matrix MeanJacobian => meanJacobian ??= MeanDerivatives(StandardEffects(MeanEffects));

    /// <summary>The mean and covariance with their factor, once a later layer has made them.</summary>
    public object? Moments { get; set; }

    /// <summary>The Jacobian of the fitted moments, once it has been made.</summary>
    public Matrix? MomentJacobian { get; set; }

    public static RankTwo[] TermsOf(PathModel model) =>
        [
            .. model
                .Paths.Where(slot => slot.Coordinate >= 0)
                .Select(slot => new RankTwo(slot.Local, slot.I, model.Nodes + slot.J, 1)),
            .. model
                .Covariances.Where(slot => slot.Coordinate >= 0)
                .Select(slot => new RankTwo(slot.Local, slot.I, slot.J, slot.I == slot.J ? 0.5 : 1)),
        ];

    public static PathState? Try(PathModel model, double[] values, RankTwo[] terms, Work? work) =>
        model.Effects(values, forMeans: false) is Matrix effects && model.Effects(values, forMeans: true) is Matrix cut
            ? new PathState(model, values, effects, cut, terms, work)
            : null;

    /// <summary>The gradient of a function whose differential is g′dμ + tr(G dΣ), times a weight.</summary>
    public double[] Gradient(double weight, double[] g, Matrix matrixG)
    {
        double[] gradient = new double[Model.Coordinates.Length];
        Matrix weighted = Product.Of(Basis.TopRows(Model.Nodes), matrixG, Work);
        foreach (RankTwo term in Terms)
        {
            gradient[term.Coordinate] +=
                2 * weight * term.Factor * Vectors.Dot(weighted.Row(term.U), Basis.Row(term.V));
        }

        double[] pull = MeanPull(g);
        foreach ((Slot slot, double factor) in MeanSlots())
        {
            gradient[slot.Local] += weight * factor * pull[slot.I];
        }

        return gradient;
    }

    /// <summary>∂μ′K∂μ + tr(∂Σ K ∂Σ Y), times a weight. With Y = ½K, the default, that is Δ′W_cΔ.</summary>
    public Matrix Information(double weight, Matrix precision, Matrix? y = null)
    {
        Matrix gram = Product.Sandwich(Basis, precision, Work),
            other = y is null ? gram : Product.Sandwich(Basis, y, Work);
        Matrix sum = Product.Sandwich(MeanJacobian, precision, Work).Scale(weight);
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

        return sum;
    }

    /// <summary>The rows ∂Σ·x, one for each coordinate.</summary>
    public Matrix CovarianceDerivativesTimes(double[] x)
    {
        var rows = new Matrix(Model.Coordinates.Length, Model.Observed);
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
        Matrix gram = Product.Sandwich(Basis, matrixG, Work);
        double[] pull = MeanPull(g);
        foreach ((_, int i, int j, _, int a) in Model.Paths.Where(slot => slot.Coordinate >= 0))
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
                sum[a, slot.Local] += value;
                sum[slot.Local, a] += value;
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

    /// <summary>
    /// The derivatives of the values of the group's rows: a row for each, and a column for each coordinate.
    /// </summary>
    public Matrix RowJacobian()
    {
        var jacobian = new Matrix(Model.Rows.Length, Model.Coordinates.Length);
        int Place(Slot slot) => Array.BinarySearch(Model.Rows, slot.Row);
        foreach (
            Slot slot in (
                (Slot[])
                    [.. Model.Paths, .. Model.Covariances, .. Model.Intercepts, .. Model.Thresholds, .. Model.Scales]
            ).Where(slot => slot.Coordinate >= 0)
        )
        {
            jacobian[Place(slot), slot.Local] = 1;
        }

        // An intercept is its variable's own mean less what the paths into it explain.
        Matrix means = MeanDerivatives(MeanEffects).Transpose();
        var placeOf = Model.Intercepts.Where(slot => Model.HasOwnMean[slot.I]).ToDictionary(slot => slot.I, Place);
        foreach (Slot path in Model.Paths)
        {
            if (placeOf.TryGetValue(path.I, out int place))
            {
                Vectors.Add(jacobian.Row(place), -values[path.Row], means.Row(path.J));
                Vectors.Add(jacobian.Row(place), -NodeMeans[path.J], jacobian.Row(Place(path)));
            }
        }

        return jacobian;
    }

    /// <summary>
    /// Every change in the moments as terms over a few vectors. A change in the means pairs its vector with the index
    /// after the last, which stands for a constant.
    /// </summary>
    public (Matrix Vectors, RankTwo[] Terms) Changes()
    {
        Dictionary<int, int> places = [];
        int Place(int row) => places.TryAdd(row, places.Count) ? places.Count - 1 : places[row];
        Matrix means = StandardEffects(MeanEffects);
        List<RankTwo> terms = [.. Terms.Select(term => term with { U = Place(term.U), V = Place(term.V) })];
        foreach ((Slot slot, double factor) in MeanSlots())
        {
            int row = means.Row(slot.I).SequenceEqual(Basis.Row(slot.I)) ? slot.I : Basis.Rows + slot.I;
            terms.Add(new RankTwo(slot.Local, Place(row), -1, factor));
        }

        var vectors = new Matrix(places.Count, Model.Observed);
        foreach ((int row, int place) in places)
        {
            (row < Basis.Rows ? Basis.Row(row) : means.Row(row - Basis.Rows)).CopyTo(vectors.Row(place));
        }

        return (vectors, [.. terms.Select(term => term.V < 0 ? term with { V = places.Count } : term)]);
    }

    private Matrix StandardEffects(Matrix effects)
    {
        var rows = new Matrix(Model.Nodes, Model.Observed);
        double[] reciprocal = Array.ConvertAll(Model.Units.Scale, scale => 1 / scale);
        for (int node = 0; node < rows.Rows; node++)
        {
            Vectors.Multiply(rows.Row(node), effects.Row(node), reciprocal);
        }

        return Model.Units.Shear is Matrix shear ? Product.Of(rows, shear.T) : rows;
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

    private Matrix MeanDerivatives(Matrix effects)
    {
        var rows = new Matrix(Model.Coordinates.Length, effects.Columns);
        foreach ((Slot slot, double factor) in MeanSlots())
        {
            Vectors.Add(rows.Row(slot.Local), factor, effects.Row(slot.I));
        }

        return rows;
    }
}
