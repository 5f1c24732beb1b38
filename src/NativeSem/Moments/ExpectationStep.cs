using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// One pass over incomplete data, which gives the likelihood, its gradient and the E-step at once. It owns scratch
/// memory, so one thread uses it at a time.
/// </summary>
internal sealed class ExpectationStep : ISampleEvidence
{
    /// <summary>
    /// Rows are taken in runs of about this many, which stay in the cache between the steps of a pass.
    /// </summary>
    private const int RunRows = 96;

    private readonly Work work;
    private readonly List<PatternBatch> batches = [];
    private readonly List<Run> runs = [];
    private readonly Part[] parts;

    private readonly PatternCells cells;

    /// <param name="data">The rows.</param>
    /// <param name="work">The call.</param>
    /// <param name="byObserved">
    /// False for a caller that needs the completed residuals of every row, as a design does.
    /// </param>
    public ExpectationStep(PatternRows data, Work work, bool byObserved = true)
    {
        (Data, this.work, cells) = (
            data,
            work,
            new PatternCells(data.Patterns, data.Variables, byObserved && data.Sample.Design is null)
        );
        (int pattern, int firstBatch, int firstRow) = (0, 0, 0);
        while (pattern < data.Patterns.Length)
        {
            var batch = new PatternBatch(data, cells, pattern);
            batches.Add(batch);
            pattern += batch.Patterns;
            Cost += 10.0 * batch.Size * batch.Size * (batch.Size + 100);
            if (
                data.FirstRow[pattern] - firstRow >= RunRows
                || pattern == data.Patterns.Length
                || pattern == cells.Split
            )
            {
                runs.Add(
                    new Run(
                        firstBatch,
                        batches.Count,
                        firstRow,
                        data.FirstRow[pattern] - firstRow,
                        pattern > cells.Split
                    )
                );
                (firstBatch, firstRow) = (batches.Count, data.FirstRow[pattern]);
            }
        }

        Cost += 3.0 * data.Rows.Rows * data.Rows.Columns * data.Rows.Columns;
        (int longest, int largest) = (runs.Max(run => run.Rows), batches.Max(batch => batch.Size));
        parts =
        [
            .. Enumerable
                .Range(0, Cost < 1e7 ? 1 : Math.Min(runs.Count, 8))
                .Select(_ => new Part(data, longest, largest, HasObservedBlocks ? 2 : 1)),
        ];
    }

    public PatternRows Data { get; }

    public Work Work => work;

    /// <summary>About the operations of a pass.</summary>
    public double Cost { get; }

    /// <summary>About the operations of the information as a matrix.</summary>
    public double InformationCost =>
        cells
            .Sets.Select(
                (set, i) =>
                    i < cells.Split
                        ? 2.0
                            * set.Length
                            * set.Length
                            * MomentLayout.Count(Data.Variables)
                            * (Data.FirstRow[i + 1] - Data.FirstRow[i])
                        : 24 * Math.Pow(set.Length, 4)
            )
            .Sum();

    private bool HasObservedBlocks => cells.Split < Data.Patterns.Length;

    public Expectation Expect(NormalMoments at) => Pass(at, null, null);

    public InformationParts Information(NormalMoments at, bool expected) =>
        Data.Missingness.IsComplete
            ? InformationParts.OfComplete(at, expected ? at.Expect(at) : Expect(at))
            : Complete(at).Information(expected);

    /// <summary>The E-step, keeping the completed rows and each pattern's inverted block.</summary>
    public Completion Complete(NormalMoments at)
    {
        (Matrix residuals, double[] blocks) = (new Matrix(Data.Rows.Rows, Data.Rows.Columns), cells.Allocate<double>());
        Expectation whole = Pass(at, residuals, blocks);
        (Sums dense, int p) = (parts[0].Sums[0], Data.Variables);
        return new Completion(Data, at, cells, whole, residuals, blocks)
        {
            Share = Data.Patterns[..cells.Split].Sum(pattern => pattern.Weight) / Data.Count,
            Residual = [.. Enumerable.Range(0, p).Select(j => dense.Products[j, p] / Data.Count)],
            Products = dense.Products.Corner(p).Copy().Scale(1.0 / Data.Count),
            Conditional = dense.Blocks.Copy().Scale(1.0 / Data.Count),
        };
    }

    private Expectation Pass(NormalMoments at, Matrix? residuals, double[]? blocks)
    {
        int p = Data.Variables;
        Matrix[] inverted = HasObservedBlocks ? [at.Precision, at.Covariance.Copy()] : [at.Precision];
        work.Poll();
        work.For(parts.Length, Cost, index =>
        {
            Array.ForEach(parts[index].Sums, sums => sums.Clear());
            for (int run = index; run < runs.Count; run += parts.Length)
            {
                work.Poll();
                Accumulate(parts[index], runs[run], at.Mean, inverted[runs[run].Form], residuals, blocks);
            }
        });

        (double value, double[] residual, Matrix scatter) = (0, new double[p], new Matrix(p, p));
        for (int form = 0; form < inverted.Length; form++)
        {
            Sums total = parts[0].Sums[form];
            Array.ForEach(parts[1..], part => total.Add(part.Sums[form]));
            Matrix products = total.Products.Corner(p).Mirror();
            double[] sum = [.. Enumerable.Range(0, p).Select(j => total.Products[j, p])];
            value += total.LogDeterminant + inverted[form].Inner(products);
            if (form == 0)
            {
                residual = sum;
                scatter.Add(products).Add(total.Blocks.Mirror());
                continue;
            }

            // With u = K_o e_o, the completed residual is Σu, and the conditional covariance is Σ − ΣK_oΣ.
            int count = Data.Patterns[cells.Split..].Sum(pattern => pattern.Count);
            Vectors.Add(residual, 1, at.Covariance.Times(sum));
            scatter
                .Add(at.Covariance, count)
                .Add(Product.Sandwich(at.Covariance, products.Copy().Add(total.Blocks.Mirror(), -1), work));
            value -= count * at.Factor!.LogDeterminant;
        }

        Vectors.Scale(residual, 1.0 / Data.Count);
        return new Expectation(
            (at.Factor!.LogDeterminant + (value / Data.Count)) / 2,
            residual,
            scatter.Scale(1.0 / Data.Count)
        );
    }

    private void Accumulate(Part part, Run run, double[] mean, Matrix inverted, Matrix? kept, double[]? blocks)
    {
        (int p, int width, Sums sums) = (Data.Variables, Data.Rows.Columns, part.Sums[run.Form]);
        Matrix residuals = part.Residuals.TopRows(run.Rows),
            variables = residuals.LeftColumns(p),
            weighted = part.Weighted.TopRows(run.Rows);
        PatternKernel.Residuals(
            Data.Rows.Block(run.FirstRow, 0, run.Rows, width),
            mean,
            run.ByObserved ? weighted : residuals
        );
        if (run.ByObserved)
        {
            // The rows become (−u, −w), which have the cross-products of (u, w).
            residuals.Clear();
            for (int row = 0; row < run.Rows; row++)
            {
                residuals[row, p] = -weighted[row, p];
            }
        }
        else
        {
            Product.Set(weighted.LeftColumns(p), variables, inverted);
        }

        for (int batch = run.FirstBatch; batch < run.EndBatch; batch++)
        {
            sums.LogDeterminant +=
                batches[batch].Size == 0
                    ? 0
                    : PatternKernel.Complete(
                        batches[batch],
                        inverted,
                        weighted,
                        residuals,
                        run.FirstRow,
                        sums.Blocks,
                        part.Scratch,
                        blocks
                    );
        }

        Product.AddUpper(sums.Products, 1, variables.T, residuals);
        if (kept is not null)
        {
            residuals.CopyTo(kept.Block(run.FirstRow, 0, run.Rows, width));
        }
    }

    private readonly record struct Run(int FirstBatch, int EndBatch, int FirstRow, int Rows, bool ByObserved)
    {
        public int Form => ByObserved ? 1 : 0;
    }

    /// <summary>The sums and scratch memory of a fixed share of the runs.</summary>
    private sealed class Part(PatternRows data, int rows, int largest, int forms)
    {
        public Matrix Residuals { get; } = new(rows, data.Rows.Columns);

        public Matrix Weighted { get; } = new(rows, data.Rows.Columns);

        public double[] Scratch { get; } = new double[PatternKernel.ScratchSize(largest)];

        public Sums[] Sums { get; } = [.. Enumerable.Range(0, forms).Select(_ => new Sums(data))];
    }

    private sealed class Sums(PatternRows data)
    {
        public Matrix Products { get; } = new(data.Variables, data.Rows.Columns);

        public Matrix Blocks { get; } = new(data.Variables, data.Variables);

        public double LogDeterminant { get; set; }

        public void Add(Sums other)
        {
            Products.Add(other.Products);
            Blocks.Add(other.Blocks);
            LogDeterminant += other.LogDeterminant;
        }

        public void Clear()
        {
            Products.Clear();
            Blocks.Clear();
            LogDeterminant = 0;
        }
    }
}
