using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The linear map from the columns of stage 1 to a model's variables: a selection drops auxiliaries, and weighted sums
/// form composites.
/// </summary>
internal sealed class Composition
{
    private readonly Matrix weights;

    public Composition(
        IReadOnlyList<string> variables,
        IReadOnlyDictionary<string, (string Item, double Weight)[]> composites,
        IReadOnlyList<string> auxiliaries
    )
    {
        Variables = variables;
        (string Item, double Weight)[][] parts =
        [
            .. variables.Select(name => composites.GetValueOrDefault(name) ?? [(name, 1)]),
        ];
        List<string> items = [.. parts.SelectMany(part => part).Select(part => part.Item).Distinct()];
        if (auxiliaries.FirstOrDefault(name => items.Contains(name) || composites.ContainsKey(name)) is string repeated)
        {
            throw new SemException(
                $"The auxiliary variable '{repeated}' is already in the analysis, as a variable of the model, a "
                    + "composite or an item of one. Leave it out of aux."
            );
        }

        (Columns, Items) = ([.. items, .. auxiliaries], items.Count);
        weights = new Matrix(variables.Count, Columns.Count);
        for (int i = 0; i < parts.Length; i++)
        {
            foreach ((string item, double weight) in parts[i])
            {
                weights[i, items.IndexOf(item)] = weight;
            }
        }
    }

    public IReadOnlyList<string> Variables { get; }

    /// <summary>The columns of the data that stage 1 reads.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>How many of the columns are the variables or their items. The auxiliaries follow.</summary>
    public int Items { get; }

    /// <summary>The variables as columns of complete items.</summary>
    public Sample Apply(Sample items) =>
        new(
            [
                .. Variables.Select(
                    (name, i) =>
                    {
                        double[] sum = new double[items.Columns[0].Length];
                        for (int j = 0; j < Columns.Count; j++)
                        {
                            if (weights[i, j] != 0)
                            {
                                Vectors.Add(sum, weights[i, j], items.Columns[j].Values.Span);
                            }
                        }

                        return Column.OfNumbers(name, sum);
                    }
                ),
            ],
            items.Rows
        );

    /// <summary>
    /// The columns' moments if the variables had the implied ones. All else keeps its saturated regression on them.
    /// </summary>
    public NormalMoments Under(SaturatedMoments saturated, NormalMoments implied)
    {
        (NormalMoments all, Matrix map) = (saturated.Moments, saturated.Data.Sample.Units.OfSums(weights).Map);
        NormalMoments own = all.Map(map);
        Matrix slopes = Product.Of(Product.Of(all.Covariance, map.T), own.Precision);
        return new(
            Vectors.Sum(all.Mean, 1, slopes.Times(Vectors.Difference(implied.Mean, own.Mean))),
            Product.Sandwich(slopes, implied.Covariance.Copy().Add(own.Covariance, -1)).Add(all.Covariance)
        );
    }

    /// <summary>
    /// Stage 1: the variables' moments from those of the columns. The information is computed on first use.
    /// </summary>
    public MomentBlock Block(
        SaturatedMoments saturated,
        bool expected,
        bool robust,
        string where,
        Work work,
        bool iterative = false
    )
    {
        (Units units, Matrix map) = saturated.Data.Sample.Units.OfSums(weights);
        NormalMoments moments = saturated.Moments.Map(map);
        if (!SaturatedMoments.IsRegular(moments))
        {
            IEnumerable<int> set = Elimination
                .Dependencies(moments.Covariance, 1e-8)
                .SelectMany(found => found)
                .Distinct();
            throw new SemException(
                $"The variables {Wording.Names(set.Select(i => Variables[i]))} are exactly collinear{where}: their "
                    + "items make one a linear combination of the rest. Leave one of them out."
            );
        }

        Lazy<(Matrix Normal, Func<Matrix> Robust, string? Doubt, Func<Matrix> Root)> Covariances(bool byExpectation) =>
            new(() =>
            {
                try
                {
                    using Work.Named step = work.Name("Information of stage 1");
                    var information = SaturatedInformation.Of(saturated, byExpectation, iterative, work);
                    (Matrix normal, Func<Matrix> sandwich) = information.Covariance(map);
                    return (normal, sandwich, information.Weakest(map).Warning(where), () =>
                        information.ClusterRoot(map)
                    );
                }
                catch (SingularInformationException failure)
                {
                    throw new SemException($"Stage 1 fails{where}: {failure.Message}.");
                }
            });

        // Only the observed information is right under MAR, so corrected indices use it whatever the errors use.
        Lazy<(Matrix Normal, Func<Matrix> Robust, string? Doubt, Func<Matrix> Root)> observed = Covariances(false),
            chosen = expected ? Covariances(true) : observed;
        var sandwich = new Lazy<Matrix>(() => observed.Value.Robust());
        Lazy<Matrix> used =
            !robust ? new(() => chosen.Value.Normal)
            : expected ? new(() => chosen.Value.Robust())
            : sandwich;
        return new MomentBlock(saturated.Data.Count, units, moments, moments.ToVector(), used)
        {
            RobustCovariance = sandwich,
            Weighing = new(() => chosen.Value.Normal),
            Root = saturated.Data.Sample.Design is { IsCrossed: true } ? new(() => observed.Value.Root()) : null,
            Doubt = () => observed.IsValueCreated ? observed.Value.Doubt : null,
        };
    }
}
