using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// Draws unordered categories from a multinomial logistic regression on all other columns, with weights from the normal
/// approximation to their posterior, as mice's polyreg does.
/// </summary>
internal sealed class NominalDraw
{
    /// <summary>A prior SD of 2.5 keeps the weights finite under perfect prediction.</summary>
    private const double Ridge = 1 / (2.5 * 2.5);

    private const int MostWeights = 3000;

    private readonly Target target;
    private readonly int[] predictors;
    private readonly int[] outcomes;
    private double[] weights;

    /// <param name="target">The variable.</param>
    /// <param name="variables">The number of columns, after which comes the constant.</param>
    public NominalDraw(Target target, int variables)
    {
        (this.target, Categories) = (target, [.. target.Values.Distinct().Order()]);
        predictors =
        [
            .. Enumerable.Range(0, variables + 1).Where(j => j < target.Column || j >= target.Column + Dummies),
        ];
        outcomes = Array.ConvertAll(target.Values, value => Array.BinarySearch(Categories, value));
        weights =
            Dummies * predictors.Length <= MostWeights
                ? new double[Dummies * predictors.Length]
                : throw new SemException(
                    $"With {Categories.Length} categories and {predictors.Length - 1} predictors, the model for "
                        + $"'{target.Variable.Name}' is too large. Merge categories, choose fewer columns with the "
                        + "option variables, or give it the method 'none'."
                );
    }

    public double[] Categories { get; }

    public int Dummies => Categories.Length - 1;

    /// <summary>Writes a category's value for each missing row. The search starts from the last estimate.</summary>
    public void Draw(Matrix data, double[] drawn, RandomStream random, Work work)
    {
        Matrix Rows(int[] rows) => Matrix.Of(rows.Length, predictors.Length, (i, j) => data[rows[i], predictors[j]]);
        Cholesky posterior = Fit(Rows(target.Observed), work);
        Matrix chances = Chances(
            Rows(target.Missing),
            Vectors.Sum(weights, 1, posterior.BackSolve(random.Normals(weights.Length)))
        );
        for (int i = 0; i < drawn.Length; i++)
        {
            (int k, double left) = (0, random.Uniform());
            while (k < Dummies && (left -= chances[i, k]) > 0)
            {
                k++;
            }

            drawn[i] = Categories[k];
        }
    }

    // Newton steps, until one moves the weights by a small part of their posterior spread.
    private Cholesky Fit(Matrix x, Work work)
    {
        Matrix chances = Chances(x, weights);
        for (int round = 0; ; round++)
        {
            work.Poll();
            Matrix residuals = Matrix.Of(x.Rows, Dummies, (i, k) => (outcomes[i] == k + 1 ? 1 : 0) - chances[i, k + 1]),
                scores = Product.Of(residuals.T, x, work);
            double[] gradient = [.. weights.Select((_, i) => scores[i / x.Columns, i % x.Columns])];
            Vectors.Add(gradient, -1, Prior(weights));
            Cholesky factor = Cholesky.TryInPlace(Information(x, chances, work), 0, work)
                ?? throw new SemException($"The imputations of '{target.Variable.Name}' diverged. Use fewer columns.");
            double[] step = factor.Solve(gradient),
                start = weights;
            double before = Loss(chances),
                length = 1;
            do
            {
                (weights, length) = (Vectors.Sum(start, length, step), length / 2);
                chances = Chances(x, weights);
            } while (!(Loss(chances) <= before + 1e-6) && length > 1e-6);

            if (Vectors.Dot(step, gradient) < 0.05 * weights.Length || round == 50)
            {
                return factor;
            }
        }
    }

    // The precision times the weights. The prior is on each category's distance from the mean of all, so that it does
    // not matter which is the first. It barely holds the intercepts.
    private double[] Prior(double[] of)
    {
        int width = predictors.Length;
        return
        [
            .. of.Select(
                (weight, i) =>
                    Precision(i % width)
                    * (
                        weight
                        - (Enumerable.Range(0, Dummies).Sum(k => of[(k * width) + (i % width)]) / Categories.Length)
                    )
            ),
        ];
    }

    private double Precision(int predictor) => predictor == predictors.Length - 1 ? Ridge / 100 : Ridge;

    private double Loss(Matrix chances) =>
        (Vectors.Dot(weights, Prior(weights)) / 2) - outcomes.Select((k, i) => Math.Log(chances[i, k])).Sum();

    private Matrix Information(Matrix x, Matrix chances, Work work)
    {
        int width = x.Columns;
        Matrix information = new(weights.Length, weights.Length),
            weighted = new(x.Rows, width);
        for (int k = 0; k < Dummies; k++)
        {
            for (int l = k; l < Dummies; l++)
            {
                for (int i = 0; i < x.Rows; i++)
                {
                    Vectors.Set(weighted.Row(i), chances[i, k + 1] * ((k == l ? 1 : 0) - chances[i, l + 1]), x.Row(i));
                }

                Product.Set(information.Block(k * width, l * width, width, width), weighted.T, x, work);
                for (int j = 0; j < width; j++)
                {
                    information[(k * width) + j, (l * width) + j] +=
                        Precision(j) * ((k == l ? 1 : 0) - (1.0 / Categories.Length));
                }
            }
        }

        return information;
    }

    private Matrix Chances(Matrix x, double[] with)
    {
        Matrix chances = Product.Of(
            x,
            Matrix.Of(x.Columns, Categories.Length, (j, k) => k == 0 ? 0 : with[((k - 1) * x.Columns) + j])
        );
        for (int i = 0; i < chances.Rows; i++)
        {
            Span<double> row = chances.Row(i);
            (double most, double sum) = (0, 0);
            foreach (double logit in row)
            {
                most = Math.Max(most, logit);
            }

            foreach (ref double cell in row)
            {
                sum += cell = Math.Exp(cell - most);
            }

            Vectors.Scale(row, 1 / sum);
        }

        return chances;
    }
}
