using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;
using NativeSem.Syntax;

namespace NativeSem.Estimation;

/// <summary>How start values are made. The later ways are tried when the earlier fail.</summary>
internal enum StartStyle
{
    /// <summary>
    /// Each factor from its own indicators, then regressions and covariances from the factors' correlations.
    /// </summary>
    Estimated,

    /// <summary>As estimated, with weak regressions and covariances.</summary>
    Cautious,

    /// <summary>Equal positive standardised loadings, with weak regressions and covariances.</summary>
    Plain,

    /// <summary>As cautious, but with each marker's sign against that of the other indicators.</summary>
    Reversed,

    /// <summary>
    /// As cautious, but factors with more indicators come first, and later ones explain what those leave.
    /// </summary>
    Layered,

    /// <summary>As layered, but each factor sides with one of its indicators, drawn at random.</summary>
    Anchored,

    /// <summary>Standardised loadings and regressions drawn at random.</summary>
    Random,
}

/// <summary>
/// Start values from the saturated moments. They change with the units of the variables as estimates do.
/// </summary>
internal sealed class StartValues
{
    private readonly ModelStructure structure;
    private readonly PathModel model;
    private readonly StartStyle style;
    private readonly double[] theta;
    private readonly Matrix correlation;
    private readonly double[] sd;
    private readonly double[] explained;

    /// <summary>What earlier factors account for of the correlations, in the layered styles.</summary>
    private readonly Matrix accounted;

    private readonly RandomStream? random;

    private StartValues(
        ModelStructure structure,
        int group,
        MomentBlock block,
        StartStyle style,
        double[] theta,
        RandomStream? random
    )
    {
        (this.structure, model, this.style, this.theta, this.random) = (
            structure,
            structure.Groups[group],
            style,
            theta,
            random
        );
        (correlation, sd, explained) = (Matrix.Identity(model.Nodes), new double[model.Nodes], new double[model.Nodes]);
        Matrix covariance = block.Plain.Covariance;
        double[] units = Elimination.UnitScales(covariance);
        Elimination.Rescaled(covariance, units).CopyTo(correlation);
        accounted = new Matrix(model.Nodes, model.Nodes);
        for (int i = 0; i < units.Length; i++)
        {
            sd[i] = Spread(i) * block.Units.Scale[i] / units[i];
        }
    }

    public static double[] Of(
        ModelStructure structure,
        IReadOnlyList<MomentBlock> blocks,
        StartStyle style,
        RandomStream? random = null
    )
    {
        double[] theta = Vectors.Filled(structure.Dimension, double.NaN);
        foreach ((int row, Parameter parameter) in structure.Table.Parameters.Index())
        {
            // Intercepts are solved for, and a start that has failed once is not used again.
            if (
                structure.Coordinate[row] is int coordinate and >= 0
                && coordinate < structure.FreeCount
                && !double.IsNaN(parameter.Value)
                && style <= StartStyle.Cautious
                && parameter.Op != Operator.Intercept
            )
            {
                theta[coordinate] = parameter.Value;
            }
        }

        for (int group = 0; group < blocks.Count; group++)
        {
            var start = new StartValues(structure, group, blocks[group], style, theta, random);
            start.Loadings();
            start.Regressions();
            start.Covariances();
            start.Locations(blocks[group]);
        }

        FixCovariates(structure, blocks, theta);
        SolveIntercepts(structure, blocks, theta);
        return theta;
    }

    /// <summary>Sets the moments of fixed covariates to the sample's.</summary>
    public static void FixCovariates(ModelStructure structure, IReadOnlyList<MomentBlock> blocks, double[] theta)
    {
        for (int group = 0; group < blocks.Count && structure.Dimension > structure.FreeCount; group++)
        {
            (PathModel model, NormalMoments plain) = (structure.Groups[group], blocks[group].Plain);
            double[] scale = blocks[group].Units.Scale;
            foreach (Slot slot in model.Covariances.Where(slot => slot.Coordinate >= structure.FreeCount))
            {
                theta[slot.Coordinate] = plain.Covariance[slot.I, slot.J] * scale[slot.I] * scale[slot.J];
            }

            foreach (Slot slot in model.Intercepts.Where(slot => slot.Coordinate >= structure.FreeCount))
            {
                theta[slot.Coordinate] =
                    (plain.Mean[slot.I] * scale[slot.I]) + (model.HasOwnMean[slot.I] ? 0 : model.Centre(slot.I));
            }
        }
    }

    /// <summary>Doubles the free variances, for a start at which fixed covariances leave Σ indefinite.</summary>
    public static void Inflate(ModelStructure structure, double[] theta)
    {
        foreach (
            int coordinate in structure
                .Groups.SelectMany(group => group.Covariances)
                .Where(slot => slot.I == slot.J && slot.Coordinate >= 0 && slot.Coordinate < structure.FreeCount)
                .Select(slot => slot.Coordinate)
                .Distinct()
        )
        {
            theta[coordinate] = 2 * Math.Abs(theta[coordinate]);
        }
    }

    // The means are linear in the intercepts. Repeating the solve recovers the digits that huge means cost.
    private static void SolveIntercepts(ModelStructure structure, IReadOnlyList<MomentBlock> blocks, double[] theta)
    {
        if (
            structure.IsOrdinal
            || structure.Groups.All(group => !group.HasOwnMean.AsSpan(0, group.Observed).Contains(false))
        )
        {
            return;
        }

        Slot[][] free =
        [
            .. structure.Groups.Select(group =>
                group
                    .Intercepts.Where(slot => slot.Coordinate >= 0 && slot.Coordinate < structure.FreeCount)
                    .DistinctBy(slot => slot.Coordinate)
                    .OrderBy(slot => slot.Coordinate)
                    .ToArray()
            ),
        ];
        int[] coordinates = [.. free.SelectMany(slots => slots).Select(slot => slot.Coordinate).Distinct().Order()];
        var partition = new Partition(
            [
                .. free.Select(slots =>
                    Array.ConvertAll(slots, slot => Array.BinarySearch(coordinates, slot.Coordinate))
                ),
            ],
            coordinates.Length
        );
        for (int round = 0; round < 3 && structure.Evaluate(theta) is ModelState state; round++)
        {
            Matrix[] slopes =
            [
                .. state.Groups.Zip(free, (path, slots) =>
                    path.MeanJacobian.Pick([.. slots.Select(slot => slot.Local)])
                ),
            ];
            double[] pull = new double[coordinates.Length];
            foreach ((int group, PathState path) in state.Groups.Index())
            {
                Vectors.AddAt(
                    pull,
                    partition.Members[group],
                    slopes[group].Times(Vectors.Difference(blocks[group].Normal.Mean, path.Mean))
                );
            }

            Bordered normal = Bordered
                .Sum(partition, slopes.Select(rows => Product.Symmetric(rows, rows.T)))
                .ForDiagonal((_, cell) => cell > 0 ? cell * (1 + 1e-9) : 1);
            Vectors.AddAt(theta, coordinates, BorderedFactor.Try(normal)?.Solve(pull) ?? []);
        }
    }

    // A fixed value, a user's start, or what an equal parameter has been given; otherwise NaN.
    private double Known(Slot slot) =>
        slot.Coordinate < 0 ? structure.Table.Parameters[slot.Row].Value : theta[slot.Coordinate];

    private void Offer(Slot slot, double value)
    {
        if (double.IsNaN(Known(slot)) && slot.Coordinate >= 0)
        {
            theta[slot.Coordinate] = double.IsFinite(value) ? value : 0;
        }
    }

    // With a residual variance of 1, a latent response has a larger one of its own.
    private double Spread(int variable) => structure.IsTheta && structure.Layout!.IsOrdinal(variable) ? 1.4 : 1;

    private bool IsLayered => style is StartStyle.Layered or StartStyle.Anchored;

    private bool IsConstrained(Slot slot) =>
        structure.Table.Constraints.Any(constraint =>
            constraint.IsEquality && constraint.Function.Rows.Contains(slot.Row)
        );

    private bool IsLoading(Slot slot) => structure.Table.Parameters[slot.Row].Op == Operator.Loading;

    private void Loadings()
    {
        ILookup<int, Slot> indicators = model
            .Paths.Where(slot => IsLoading(slot) && (slot.Coordinate >= 0 || Known(slot) != 0))
            .ToLookup(slot => slot.J);
        List<int> waiting =
        [
            .. Enumerable
                .Range(model.Observed, model.Nodes - model.Observed)
                .OrderByDescending(node => IsLayered ? indicators[node].Count() : 0),
        ];
        while (waiting.Count > 0)
        {
            int factor = waiting.FirstOrDefault(node => indicators[node].All(slot => sd[slot.I] > 0), waiting[0]);
            waiting.Remove(factor);
            Factor(factor, [.. indicators[factor].Where(slot => sd[slot.I] > 0)]);
        }

        foreach (Slot slot in model.Paths.Where(IsLoading))
        {
            Offer(slot, 0.3 * sd[slot.I] / sd[slot.J]);
        }
    }

    private void Factor(int factor, Slot[] slots)
    {
        double variance = model
            .Covariances.Where(slot => slot.I == factor && slot.J == factor)
            .Select(Known)
            .FirstOrDefault(double.NaN);
        if (slots.Length == 0)
        {
            sd[factor] = variance > 0 ? Math.Sqrt(variance) : 1;
            return;
        }

        double[] loadings = PrincipalAxis([.. slots.Select(slot => slot.I)]);
        int marker = Array.FindIndex(slots, slot => Math.Abs(Known(slot)) > 0),
            lead = Math.Max(marker, 0);
        if (loadings[lead] * (marker < 0 ? 1 : Known(slots[marker])) < 0)
        {
            Vectors.Scale(loadings, -1);
        }

        for (int i = 0; i < loadings.Length && style == StartStyle.Reversed; i++)
        {
            loadings[i] *= i == lead ? 0.5 : -1;
        }

        // Without a marker, constraints set the scale: most often the loadings average 1, or the factor is
        // standardised.
        sd[factor] =
            variance > 0 ? Math.Sqrt(variance)
            : marker >= 0 ? Math.Abs(loadings[marker] * sd[slots[marker].I] / Known(slots[marker]))
            : !slots.Any(IsConstrained)
            && model.Covariances.Any(slot => slot.I == factor && slot.J == factor && IsConstrained(slot))
                ? 1
            : slots.Select((slot, i) => Math.Abs(loadings[i] * sd[slot.I])).Average();
        double size = Vectors.Dot(loadings, loadings);
        for (int i = 0; i < slots.Length; i++)
        {
            // An item that an earlier factor explains is a cross-loading, and starts small.
            Offer(
                slots[i],
                loadings[i] * sd[slots[i].I] / sd[factor] * (explained[slots[i].I] > 0 && !IsLayered ? 0.5 : 1)
            );
            explained[slots[i].I] += loadings[i] * loadings[i];
            Vectors.Add(correlation.Row(factor), loadings[i] / size, correlation.Row(slots[i].I));
        }

        for (int i = 0; i < slots.Length; i++)
        {
            correlation[factor, slots[i].I] = loadings[i];
            for (int j = 0; IsLayered && j < slots.Length; j++)
            {
                accounted[slots[i].I, slots[j].I] += 0.9 * loadings[i] * loadings[j];
            }
        }

        for (int node = 0; node < model.Nodes; node++)
        {
            correlation[node, factor] = correlation[factor, node] =
                node == factor ? 1 : Math.Clamp(correlation[factor, node], -0.85, 0.85);
        }
    }

    // Standardised loadings of one factor, by a few rounds of the power method with communalities on the diagonal.
    private double[] PrincipalAxis(int[] nodes)
    {
        if (nodes.Length == 1 || style == StartStyle.Plain)
        {
            return Vectors.Filled(nodes.Length, nodes.Length == 1 ? 0.9 : 0.7);
        }

        if (style == StartStyle.Random)
        {
            return [.. nodes.Select(_ => (random!.Uniform() < 0.3 ? -1 : 1) * (0.1 + (0.7 * random.Uniform())))];
        }

        Matrix reduced = correlation.Select(nodes).Add(accounted.Select(nodes), -1);
        int central = random?.Index(nodes.Length)
            ?? Enumerable.Range(0, nodes.Length).MaxBy(i => Vectors.Dot(reduced.Row(i), reduced.Row(i)));
        double[] loadings = [.. reduced.Row(central)];
        loadings[central] = 0;
        loadings[central] = loadings.Max(Math.Abs);
        if (style == StartStyle.Anchored)
        {
            double anchor = Math.Sqrt(Math.Max(loadings[central], 0.8 * reduced[central, central]));
            loadings[central] = anchor * anchor;
            return Array.ConvertAll(loadings, r =>
                Math.CopySign(Math.Clamp(anchor > 0 ? Math.Abs(r) / anchor : 0, 0.05, 0.98), r)
            );
        }

        for (int round = 0; round < 6; round++)
        {
            for (int i = 0; i < nodes.Length; i++)
            {
                reduced[i, i] = loadings[i] * loadings[i];
            }

            double[] image = reduced.Times(loadings);
            double norm = Math.Sqrt(Math.Max(Vectors.Dot(image, loadings), 1e-12));
            loadings = Array.ConvertAll(image, slot =>
                Math.CopySign(Math.Clamp(Math.Abs(slot) / norm, 0.1, 0.95), slot)
            );
        }

        return loadings;
    }

    private void Regressions()
    {
        double strength = (style == StartStyle.Estimated ? 1 : 0.2) * (model.IsRecursive ? 1 : 0.5);
        foreach (
            IGrouping<int, Slot> equation in model
                .Paths.Where(slot => !IsLoading(slot) && Known(slot) != 0)
                .GroupBy(slot => slot.I)
        )
        {
            int[] predictors = [.. equation.Select(slot => slot.J)];
            double[] cross = [.. predictors.Select(j => correlation[equation.Key, j])];
            double[]? slopes = Cholesky.Try(correlation.Select(predictors), 1e-9)?.Solve(cross);
            slopes =
                slopes is not null && Vectors.Dot(slopes, cross) < 1
                    ? slopes
                    : Array.ConvertAll(cross, r => r / (1 + cross.Length));
            explained[equation.Key] += strength * Vectors.Dot(slopes, cross);
            foreach ((int i, Slot slot) in equation.Index())
            {
                double slope =
                    style == StartStyle.Random
                        ? (random!.Uniform() - 0.5) / Math.Sqrt(slopes.Length)
                        : strength * (slopes[i] == 0 ? 0.1 : slopes[i]);
                Offer(slot, slope * sd[slot.I] / sd[slot.J]);
            }
        }
    }

    private void Covariances()
    {
        foreach (Slot slot in model.Covariances)
        {
            double share =
                slot.I == slot.J ? Math.Max(0.1, 1 - explained[slot.I])
                : explained[slot.I] > 0 || explained[slot.J] > 0 ? 0
                : correlation[slot.I, slot.J] * (style == StartStyle.Estimated ? 1 : 0.1);
            Offer(slot, share * sd[slot.I] * sd[slot.J]);
        }
    }

    private void Locations(MomentBlock block)
    {
        double[] means = block.Plain.Mean;
        foreach (Slot slot in model.Intercepts)
        {
            Offer(
                slot,
                slot.I < model.Observed && model.HasOwnMean[slot.I] ? means[slot.I] * block.Units.Scale[slot.I]
                    : slot.I < model.Observed && structure.Layout?.IsOrdinal(slot.I) == false
                        ? block.Units.RawMean(means)[slot.I]
                    : 0
            );
        }

        Array.ForEach(model.Scales, slot => Offer(slot, 1));
        foreach ((int i, Slot slot) in model.Thresholds.Index())
        {
            Offer(slot, Spread(slot.I) * block.Vector[i]);
        }
    }
}
