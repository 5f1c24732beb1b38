using System.Numerics;
using NativeSem.Numerics;

namespace NativeSem.Imputation;

/// <summary>
/// Draws each column in turn from its regression on all the others (van Buuren, 2007). The cross-products of the
/// completed rows are kept up to date, so a regression costs only the rows that it leaves out.
/// </summary>
internal sealed class ChainedEquations : Chain
{
    /// <summary>
    /// Probit slopes have a prior SD of 2.5: under perfect prediction a flat prior gives no posterior.
    /// </summary>
    private const double ProbitRidge = 1 / (2.5 * 2.5);

    private const int BlockRows = 128;

    private readonly int donors;
    private readonly Matrix products;
    private readonly Matrix observedProducts;
    private readonly Matrix block;
    private readonly RegressionDraw regression;
    private readonly DonorPool? pool;
    private readonly LatentResponses?[] latent;
    private readonly NominalDraw?[] nominal;
    private readonly (double[] Weights, double Spread)?[] lastFits;
    private readonly double[] predictions;
    private readonly double[] draws;
    private readonly double[][] missingResponses;

    public ChainedEquations(GroupModel model, int donors, RandomStream random, Work work)
        : base(model, random)
    {
        this.donors = donors;
        missingResponses =
        [
            .. model.Targets.Select(target =>
                new double[target.Variable.Method == ImputationMethod.Probit ? target.Missing.Length : 0]
            ),
        ];
        (observedProducts, block) = (new Matrix(Data.Columns, Data.Columns), new Matrix(BlockRows, Data.Columns));
        (predictions, draws) = (new double[Data.Rows + Vector<double>.Count], new double[Data.Rows]);
        regression = new RegressionDraw(model.Variables);
        pool = model.Targets.Any(target => target.Variable.Method == ImputationMethod.Pmm) ? new(Data.Rows) : null;
        latent = new LatentResponses?[model.Targets.Length];
        nominal =
        [
            .. model.Targets.Select(target =>
                target.Variable.Method == ImputationMethod.Polyreg ? new NominalDraw(target, model.Variables) : null
            ),
        ];
        lastFits = new (double[], double)?[model.Variables];
        foreach ((int index, Target target) in model.Targets.Index())
        {
            latent[index] = target.Variable.Method == ImputationMethod.Probit ? new(target.Values, random) : null;
            for (int i = 0; target.Variable.IsLatent && i < target.Observed.Length; i++)
            {
                Data[target.Observed[i], target.Column] = latent[index]!.Responses[i];
            }
        }

        products = Product.Symmetric(Data.T, Data, work);
    }

    /// <summary>
    /// The predictors that some regression could not use, as the rows that observe its outcome confound them.
    /// </summary>
    public IEnumerable<string> Confounded => Model.Sample.Names.Where((_, j) => regression.Skipped[j]);

    public override void Advance(Work work)
    {
        for (int index = 0; index < Drawn.Length; index++)
        {
            work.Poll();
            Target target = Model.Targets[index];
            if (nominal[index] is NominalDraw categories)
            {
                DrawNominal(target, categories, Drawn[index], work);
                continue;
            }

            SetObservedProducts(target, work);
            Span<double> standard = draws.AsSpan(0, target.Missing.Length);
            if (latent[index] is not LatentResponses responses)
            {
                DrawNumbers(target, standard, Drawn[index]);
            }
            else if (target.Variable.IsLatent)
            {
                DrawItem(target, responses, standard, Drawn[index]);
                standard.CopyTo(missingResponses[index]);
            }
            else
            {
                DrawBinary(target, responses, standard, Drawn[index], missingResponses[index]);
            }

            Store(target, latent[index], standard);
        }
    }

    /// <summary>A probit draw moves on its latent response, and is cut at the same thresholds.</summary>
    public override double Shifted(int target, int missing, double shift) =>
        latent[target] is LatentResponses item
            ? item.ValueOf(missingResponses[target][missing] + shift)
            : base.Shifted(target, missing, shift);

    private void DrawNominal(Target target, NominalDraw categories, double[] raw, Work work)
    {
        categories.Draw(Data, raw, Random, work);
        for (int k = 0; k < categories.Dummies; k++)
        {
            int j = target.Column + k;
            for (int i = 0; i < raw.Length; i++)
            {
                Data[target.Missing[i], j] = Model.Standard(j, raw[i] == categories.Categories[k + 1] ? 1 : 0);
            }
        }

        Product.Set(
            products.Block(target.Column, 0, categories.Dummies, Data.Columns),
            Data.Block(0, target.Column, Data.Rows, categories.Dummies).T,
            Data,
            work
        );
        for (int k = 0; k < categories.Dummies; k++)
        {
            MirrorRow(products, target.Column + k);
        }
    }

    private void DrawNumbers(Target target, Span<double> standard, double[] raw)
    {
        regression.Fit(observedProducts, target.Column, Random);
        ChosenRows.Times(Data, target.Missing, regression.Weights, standard);
        if (target.Variable.Method == ImputationMethod.Norm)
        {
            for (int i = 0; i < raw.Length; i++)
            {
                standard[i] += regression.Spread * Random.Normal();
                raw[i] = Model.Raw(target.Column, standard[i]);
            }

            return;
        }

        ChosenRows.Times(Data, target.Observed, regression.Estimate, predictions);
        pool!.Fill(predictions.AsSpan(0, target.Observed.Length));
        for (int i = 0; i < raw.Length; i++)
        {
            raw[i] = target.Values[pool.Match(standard[i], donors, Random)];
            standard[i] = Model.Standard(target.Column, raw[i]);
        }
    }

    // The other columns were drawn given the responses in the column, so the regression can come first.
    private void DrawItem(Target target, LatentResponses item, Span<double> standard, double[] raw)
    {
        FitProbit(target, item);
        ChosenRows.Times(Data, target.Observed, regression.Weights, predictions);
        (double centre, double scale) = item.Update(predictions, regression.Spread, Random);
        for (int i = 0; i < raw.Length; i++)
        {
            standard[i] = (standard[i] + (regression.Spread * Random.Normal()) - centre) * scale;
            raw[i] = item.ValueOf(standard[i]);
        }
    }

    // The other columns were drawn given the codes alone, which leaves the responses stale: they are drawn first.
    private void DrawBinary(
        Target target,
        LatentResponses item,
        Span<double> standard,
        double[] raw,
        double[] responses
    )
    {
        int j = target.Column;
        (double[] weights, double spread) = lastFits[j] ?? (new double[Data.Columns], 1);
        ChosenRows.Times(Data, target.Observed, weights, predictions);
        item.Update(predictions, spread, Random);

        double[] ofCodes = observedProducts.Row(j).ToArray();
        observedProducts.Row(j).Clear();
        ChosenRows.AddCombination(observedProducts.Row(j), Data, target.Observed, item.Responses);
        observedProducts[j, j] = Vectors.Dot(item.Responses, item.Responses);
        MirrorRow(observedProducts, j);
        FitProbit(target, item);
        ofCodes.CopyTo(observedProducts.Row(j));

        lastFits[j] = ([.. regression.Weights], regression.Spread);
        for (int i = 0; i < raw.Length; i++)
        {
            raw[i] = item.ValueOf(responses[i] = standard[i] + (regression.Spread * Random.Normal()));
            standard[i] = Model.Standard(j, raw[i]);
        }
    }

    // Leaves the missing rows' predictions in the draws. The residual spread only sets the responses' unit, which
    // the weights and thresholds share, so they add to its degrees of freedom instead of using them.
    private void FitProbit(Target target, LatentResponses item)
    {
        regression.Fit(observedProducts, target.Column, Random, ProbitRidge, item.Categories - 2 + Model.Variables);
        ChosenRows.Times(Data, target.Missing, regression.Weights, draws);
    }

    private void Store(Target target, LatentResponses? item, Span<double> standard)
    {
        int j = target.Column;
        observedProducts.Row(j).CopyTo(products.Row(j));
        if (target.Variable.IsLatent)
        {
            products.Row(j).Clear();
            Write(target.Observed, item!.Responses);
        }

        Write(target.Missing, standard);
        MirrorRow(products, j);

        void Write(int[] rows, Span<double> values)
        {
            for (int i = 0; i < rows.Length; i++)
            {
                Data[rows[i], j] = values[i];
            }

            ChosenRows.AddCombination(products.Row(j), Data, rows, values);
        }
    }

    private void SetObservedProducts(Target target, Work work)
    {
        bool subtract = target.Missing.Length < target.Observed.Length;
        observedProducts.Clear();
        observedProducts.Add(products, subtract ? 1 : 0);
        int[] rows = subtract ? target.Missing : target.Observed;
        for (int start = 0; start < rows.Length; start += BlockRows)
        {
            Matrix gathered = block.TopRows(Math.Min(BlockRows, rows.Length - start));
            for (int i = 0; i < gathered.Rows; i++)
            {
                Data.Row(rows[start + i]).CopyTo(gathered.Row(i));
            }

            Product.AddUpper(observedProducts, subtract ? -1 : 1, gathered.T, gathered, work);
        }

        observedProducts.Mirror();
    }

    private static void MirrorRow(Matrix matrix, int row)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix[i, row] = matrix[row, i];
        }
    }
}
