using NativeSem.Data;
using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// One pass over incomplete data, which gives the likelihood, its gradient and the E-step at once. It owns scratch
/// memory, so one thread uses it at a time.
/// </summary>
internal sealed class ExpectationStep : IEvidence
{
    /// <summary>
    /// Rows are taken in runs of about this many, which stay in the cache between the steps of a pass.
    /// </summary>
    private const int RunRows = 96;

    private readonly Work work;
    private readonly List<PatternBatch> batches = [];
    private readonly List<Run> runs = [];
    private readonly Part[] parts;
    private readonly double cost;
    private PatternCells? cells;

    public ExpectationStep(PatternRows data, Work work)
    {
        (Data, this.work) = (data, work);
        (int pattern, int firstBatch, int firstRow, int cell) = (0, 0, 0, 0);
        while (pattern < data.Patterns.Length)
        {
            var batch = new PatternBatch(data, pattern, cell);
            batches.Add(batch);
            pattern += batch.Patterns;
            cell += batch.Patterns * (batch.Size * (batch.Size + 1) / 2);
            cost += 10.0 * batch.Size * batch.Size * (batch.Size + 100);
            if (data.FirstRow[pattern] - firstRow >= RunRows || pattern == data.Patterns.Length)
            {
                runs.Add(new Run(firstBatch, batches.Count, firstRow, data.FirstRow[pattern] - firstRow));
                (firstBatch, firstRow) = (batches.Count, data.FirstRow[pattern]);
            }
        }

        cost += 3.0 * data.Rows.Rows * data.Rows.Columns * data.Rows.Columns;
        int longest = runs.Max(run => run.Rows);
        parts = [.. Enumerable.Range(0, cost < 1e7 ? 1 : Math.Min(runs.Count, 8)).Select(_ => new Part(data, longest))];
    }

    public PatternRows Data { get; }

    public Expectation Expect(NormalMoments at) => Pass(at, null, null);

    /// <summary>The E-step, keeping the completed rows and each pattern's conditional covariance.</summary>
    public Completion Complete(NormalMoments at)
    {
        var residuals = new Matrix(Data.Rows.Rows, Data.Rows.Columns);
        cells ??= new PatternCells(Data.Patterns, Data.Variables);
        double[] conditional = new double[cells.Moments.Length];
        return new Completion(Data, at, Pass(at, residuals, conditional), residuals, conditional, cells);
    }

    private Expectation Pass(NormalMoments at, Matrix? residuals, double[]? conditional)
    {
        int p = Data.Variables;
        Matrix precision = at.Precision;
        work.Poll();
        work.For(parts.Length, cost, index =>
        {
            Part part = parts[index];
            part.Clear();
            for (int run = index; run < runs.Count; run += parts.Length)
            {
                Accumulate(part, runs[run], at.Mean, precision, residuals, conditional);
            }
        });

        Part total = parts[0];
        foreach (Part part in parts.AsSpan(1))
        {
            total.Products.Add(part.Products);
            total.Conditional.Add(part.Conditional);
            total.LogDeterminant += part.LogDeterminant;
        }

        Matrix scatter = total.Products.Corner(p).Copy().Mirror();
        double value = at.Factor!.LogDeterminant + ((total.LogDeterminant + precision.Inner(scatter)) / Data.Count);
        double[] residual = new double[p];
        for (int j = 0; j < p; j++)
        {
            residual[j] = total.Products[j, p] / Data.Count;
        }

        return new Expectation(value / 2, residual, scatter.Add(total.Conditional.Mirror()).Scale(1.0 / Data.Count));
    }

    private void Accumulate(Part part, Run run, double[] mean, Matrix precision, Matrix? kept, double[]? conditional)
    {
        int p = Data.Variables,
            width = Data.Rows.Columns;
        Matrix residuals = part.Residuals.TopRows(run.Rows),
            variables = residuals.Block(0, 0, run.Rows, p);
        PatternKernel.Residuals(Data.Rows.Block(run.FirstRow, 0, run.Rows, width), mean, residuals);
        Product.Set(part.Weighted.Block(0, 0, run.Rows, p), variables, precision);
        for (int batch = run.FirstBatch; batch < run.EndBatch; batch++)
        {
            part.LogDeterminant +=
                batches[batch].Size == 0
                    ? 0
                    : PatternKernel.Complete(
                        batches[batch],
                        precision,
                        part.Weighted,
                        residuals,
                        run.FirstRow,
                        part.Conditional,
                        part.Scratch,
                        conditional
                    );
        }

        Product.AddUpper(part.Products, 1, variables.T, residuals);
        if (kept is not null)
        {
            residuals.CopyTo(kept.Block(run.FirstRow, 0, run.Rows, width));
        }
    }

    private readonly record struct Run(int FirstBatch, int EndBatch, int FirstRow, int Rows);

    /// <summary>The sums and scratch memory of a fixed share of the runs.</summary>
    private sealed class Part(PatternRows data, int rows)
    {
        public Matrix Residuals { get; } = new(rows, data.Rows.Columns);

        public Matrix Weighted { get; } = new(rows, data.Rows.Columns);

        public Matrix Products { get; } = new(data.Variables, data.Rows.Columns);

        public Matrix Conditional { get; } = new(data.Variables, data.Variables);

        public double[] Scratch { get; } = new double[PatternKernel.ScratchSize(data.Patterns[^1].Missing.Length)];

        public double LogDeterminant { get; set; }

        public void Clear()
        {
            Products.Clear();
            Conditional.Clear();
            LogDeterminant = 0;
        }
    }
}
