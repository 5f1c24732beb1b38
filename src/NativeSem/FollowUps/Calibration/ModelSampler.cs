using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>
/// Draws data like one group's from a fitted model. Each row keeps its fixed covariates and its missing-data pattern.
/// </summary>
internal sealed class ModelSampler
{
    private readonly Sample sample;
    private readonly Units units;
    private readonly int[] drawn;
    private readonly Matrix means;
    private readonly Matrix root;

    /// <summary>For each ordinal variable its thresholds, and the raw value of each category.</summary>
    private readonly Dictionary<int, (double[] Thresholds, double[] Values)> items = [];

    public ModelSampler(Fit fit, int group)
    {
        MomentBlock block = fit.Stage.Blocks[group];
        sample = fit.Stage.Samples[group];
        units = block.Layout is null ? sample.Units.Plain : block.Units;
        int[] given = fit.Plan.FixedCovariates;
        drawn = [.. Enumerable.Range(0, sample.Names.Count).Except(given)];
        (double[] intercepts, Matrix slopes, Matrix covariance) = block.Layout is null
            ? Continuous(fit, group, given)
            : Ordinal(fit, group, block.Layout);
        root = Cholesky.Try(covariance.Select(drawn))?.Upper()
            ?? throw new SemException(
                "The model implies a covariance that is not positive definite, so no data can be drawn from it."
            );
        means = Matrix.Of(sample.Count, drawn.Length, (row, a) =>
            intercepts[drawn[a]]
            + given.Sum(x =>
                slopes[drawn[a], x] * (sample.Columns[x][sample.SourceRow(row)] - units.Centre[x]) / units.Scale[x]
            )
        );
        Tails =
            block.Layout is null
            && (fit.Plan.Route.HasRobustMoments || fit.Plan.Route.Method.Test == "yuan.bentler.mplus")
                ? TailsOf(fit, group)
                : double.PositiveInfinity;
    }

    /// <summary>The degrees of freedom of the multivariate t that is drawn; infinite for the normal.</summary>
    public double Tails { get; }

    public Column[] Draw(RandomStream random)
    {
        double[][] columns = [.. sample.Names.Select(_ => new double[sample.Count])];
        for (int j = 0; j < columns.Length; j++)
        {
            sample.Read(j, 0, columns[j]);
        }

        for (int row = 0; row < sample.Count; row++)
        {
            double[] residuals = root.Combine(random.Normals(drawn.Length));
            double stretch = double.IsFinite(Tails) ? Math.Sqrt((Tails - 2) / random.ChiSquare(Tails)) : 1;
            for (int a = 0; a < drawn.Length; a++)
            {
                (int j, double value) = (drawn[a], means[row, a] + (stretch * residuals[a]));
                columns[j][row] =
                    double.IsNaN(columns[j][row]) ? double.NaN
                    : items.TryGetValue(j, out (double[] Thresholds, double[] Values) item)
                        ? item.Values[Above(item.Thresholds, value)]
                    : units.Centre[j] + (units.Scale[j] * value);
            }
        }

        return
        [
            .. sample.Columns.Select(
                (column, j) =>
                    items.ContainsKey(j)
                        ? column with
                        {
                            Values = columns[j],
                        }
                        : Column.OfNumbers(column.Name, columns[j])
            ),
        ];
    }

    private static int Above(double[] thresholds, double value) => thresholds.Count(threshold => value > threshold);

    // The t with the data's kurtosis (Mardia, 1970): a row of p values has E d⁴ = p(p + 2)(ν − 2)/(ν − 4).
    private static double TailsOf(Fit fit, int group)
    {
        SaturatedMoments em = fit.Stage.Saturated[group];
        double[] distances = CasewiseScores.Distances(em.Step.Complete(em.Moments), fit.Plan.Work);
        double normal = em.Data.Patterns.Sum(pattern =>
                pattern.Count * (Math.Pow(em.Data.Variables - pattern.Missing.Length + 1, 2) - 1)
            ),
            ratio = Vectors.Dot(distances, distances) / normal * (distances.Length + 1) / (distances.Length - 1);
        return ratio > 1.002 ? 4 + (2 / (ratio - 1)) : double.PositiveInfinity;
    }

    private (double[] Intercepts, Matrix Slopes, Matrix Covariance) Continuous(Fit fit, int group, int[] given)
    {
        NormalMoments implied = fit.State.Groups[group].Normal();
        implied = (
            fit.Plan.Route.ItemMoments(fit.Stage, group) is SaturatedMoments em
                ? fit.Plan.Composition.Under(em, implied)
                : implied
        ).Plain(sample.Units);
        int p = implied.Variables;
        Matrix slopes = given.Length == 0 ? new(p, p) : implied.Prediction(Matrix.Identity(p).Pick(given));
        NormalMoments left = implied.Map(Matrix.Identity(p).Add(slopes, -1));
        return (left.Mean, slopes, left.Covariance);
    }

    private (double[] Intercepts, Matrix Slopes, Matrix Covariance) Ordinal(Fit fit, int group, OrdinalLayout layout)
    {
        double[] vector = fit.State.Vector(group);
        foreach ((int j, OrdinalScale scale) in layout.Ordinal.Zip(fit.Plan.Data.Scales))
        {
            double[] values = new double[sample.Count];
            sample.Read(j, 0, values);
            byte[] categories = scale.Categories(sample.Columns[j], values);
            items[j] = (
                [.. vector.Where((_, at) => layout.Keys[at].Kind == MomentKind.Threshold && layout.Keys[at].I == j)],
                [.. Enumerable.Range(0, scale.Count).Select(k => values[Array.IndexOf(categories, (byte)k)])]
            );
        }

        return layout.Unpack(vector);
    }
}
