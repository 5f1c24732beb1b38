using NativeSem.Analysis;
using NativeSem.Data;
using NativeSem.Model;
using NativeSem.Moments;
using NativeSem.Numerics;

namespace NativeSem.FollowUps;

/// <summary>
/// Factor scores from whatever each row observes. A row that observes nothing, or is in no group, gets NaN.
/// </summary>
/// <param name="state">The model in plain units, since a shear suits only the rows that were fitted.</param>
internal sealed class FactorScores(Plan plan, FirstStage stage, ModelState state, double[][] scores)
{
    /// <summary>For imputations they are the mean of each one's scores under the pooled estimates.</summary>
    public static Table Run(StoredFit stored, Table? data, bool bartlett)
    {
        Table? fitted = stored.Tables.Find("data");
        string? obstacle =
            stored.Table.Latent.Count == 0 ? "the model has no latent variables"
            : (data ?? fitted) is null ? "the model was fitted to sample.cov, so data must be given"
            : fitted is null && stored.Tables.Find("given.sample.mean") is null
                ? "the fit has no sample.mean to centre the data"
            : bartlett && stored.Plan.Data.IsOrdinal ? "Bartlett's are not defined for ordinal items"
            : null;
        (FirstStage stage, ModelState estimates) = obstacle is null
            ? stored.Estimated("factor scores")
            : throw new SemException($"There can be no factor scores: {obstacle}.");
        (Plan plan, IReadOnlyList<Table> sets) = (stored.Plan, data is null ? stored.Tables.All("data") : [data]);
        ModelState state = new ModelStructure(
            plan.Table,
            [.. stage.Blocks.Select(block => block.Units.Plain)]
        ).Evaluate(estimates.Theta)!;
        double[][] mean = [.. plan.Table.Latent.Select(_ => new double[sets[0].Rows])];
        using Work.Named step = plan.Work.Name("Factor scores");
        foreach ((int set, Table rows) in sets.Index())
        {
            double[][] scores = [.. mean.Select(_ => Vectors.Filled(rows.Rows, double.NaN))];
            new FactorScores(plan, stage, state, scores).Score(rows, fitted, set, bartlett);
            Array.ForEach(Vectors.Places(mean.Length), k => Vectors.Add(mean[k], 1.0 / sets.Count, scores[k]));
        }

        return new("scores", [.. plan.Table.Latent.Select((name, k) => Column.OfNumbers(name, mean[k]))]);
    }

    private void Score(Table rows, Table? fitted, int set, bool bartlett)
    {
        Column[] columns = Columns(Products.Add(rows, plan.Composition.Columns, plan.Options.Codebook), fitted);
        Column? groups = plan.Options.Group is string name ? NumericColumns.Find(rows, [name])[0] : null;
        Dictionary<double, string>? groupOf = groups
            ?.Values.ToArray()
            .Distinct()
            .ToDictionary(value => value, value => plan.Options.Codebook.Group(groups, value));
        foreach ((int group, string label) in plan.Data.Labels.Index())
        {
            int[] members =
            [
                .. Enumerable
                    .Range(0, rows.Rows)
                    .Where(row =>
                        (groups is null ? plan.Data.Labels.Count == 1 : groupOf![groups[row]] == label)
                        && columns.Any(column => !double.IsNaN(column[row]))
                    ),
            ];
            if (members.Length == 0)
            {
                continue;
            }

            Sample sample = Variables(
                plan.Options.StdOv ? CheckedData.Standardize(columns, plan.Data.Standardized[set][group]) : columns,
                members,
                group
            );
            if (plan.Data.Coding is OrdinalCoding coding)
            {
                new OrdinalScores(state, group).Write(coding.Apply(sample), plan.Data.Scales, scores, plan.Work);
            }
            else
            {
                Score(group, sample, bartlett);
            }
        }
    }

    private bool HasComposites => plan.Variables.Any(plan.Options.Composites.ContainsKey);

    private static Completion Complete(Sample sample, NormalMoments at, Work work) =>
        new ExpectationStep(new PatternRows(sample, work), work, byObserved: false).Complete(at);

    // Calls back with each row's place in the sample and its completed residuals.
    private static void ForEachRow(Completion completion, Action<int, double[]> action)
    {
        const int Chunk = 256;
        Matrix residuals = completion.Buffer(Chunk),
            scratch = completion.Buffer(Chunk);
        for (int start = 0; start < completion.Data.Count; start += Chunk)
        {
            int count = Math.Min(Chunk, completion.Data.Count - start);
            completion.CompleteRows(start, residuals.TopRows(count), scratch);
            for (int i = 0; i < count; i++)
            {
                action(start + i, [.. residuals.Row(i)[..completion.At.Variables]]);
            }
        }
    }

    private Column[] Columns(Table data, Table? fitted)
    {
        IReadOnlyList<string> names = HasComposites ? plan.Composition.Columns : plan.Table.Observed;
        Column[] columns =
        [
            .. NumericColumns
                .Find(data, names)
                .Select(column => NumericColumns.Clean(plan.Options.Codebook.Apply(column))),
        ];
        foreach (Column column in columns)
        {
            NumericColumns.RequireFinite(column, ColumnProfile.Of(column.Values.Span));
            if (
                fitted is not null
                && column.Levels.Count > 0
                && !plan.Data.Ordinal.Contains(column.Name)
                && column.Kind != ColumnKind.Text
                && !column.Levels.SequenceEqual(
                    NumericColumns.Clean(plan.Options.Codebook.Apply(fitted[column.Name])).Levels
                )
            )
            {
                throw new SemException(
                    $"The factor '{column.Name}' has other levels than in the data that were fitted."
                );
            }
        }

        return columns;
    }

    // The model's variables. A composite is its expectation given the observed items, by the moments of stage 1.
    private Sample Variables(Column[] columns, int[] rows, int group)
    {
        if (HasComposites && plan.Route.ItemMoments(stage, group) is SaturatedMoments items)
        {
            Units units = items.Data.Sample.Units.Plain;
            NormalMoments moments = items.Moments.Plain(items.Data.Sample.Units);
            double[][] completed = [.. columns.Select(column => new double[column.Length])];
            ForEachRow(Complete(new Sample(columns, rows, units), moments, plan.Work), (i, residuals) =>
            {
                foreach ((int j, double value) in units.RawMean(Vectors.Sum(residuals, 1, moments.Mean)).Index())
                {
                    completed[j][rows[i]] = value;
                }
            });
            columns = [.. columns.Select((column, j) => Column.OfNumbers(column.Name, completed[j]))];
        }

        return new Sample(
            HasComposites ? plan.Composition.Apply(new Sample(columns, rows)).Columns : columns,
            rows,
            stage.Blocks[group].Units.Plain
        );
    }

    private void Score(int group, Sample sample, bool bartlett)
    {
        PathState path = state.Groups[group];
        NormalMoments implied = plan.HasMeans ? path.Normal() : new(stage.Blocks[group].Plain.Mean, path.Covariance);
        int p = path.Model.Observed;
        Completion completion = Complete(
            sample,
            implied.Factor is null
                ? throw new SemException(
                    "There can be no factor scores: the implied covariance matrix is not positive definite."
                )
                : implied,
            plan.Work
        );
        Matrix regression = Product.Of(path.Basis.Block(path.Model.Nodes + p, 0, scores.Length, p), implied.Precision);
        var byPattern = new Matrix?[completion.Data.Patterns.Length];
        ForEachRow(completion, (i, residuals) =>
        {
            int pattern = completion.Data.Missingness.OfRow[i];
            Matrix weights = bartlett
                ? byPattern[pattern] ??= Bartlett(path, completion.Data.Patterns[pattern].Missing)
                : regression;
            foreach ((int k, double score) in weights.Times(residuals).Index())
            {
                scores[k][sample.SourceRow(i)] = path.NodeMeans[p + k] + score;
            }
        });
    }

    // (Λ′Σ⁻¹Λ)⁻¹Λ′Σ⁻¹ over the observed indicators, which equals the usual form in Θ and allows a singular Θ.
    private Matrix Bartlett(PathState path, int[] missing)
    {
        int p = path.Model.Observed;
        Slot[] loadings =
        [
            .. path.Model.Paths.Where(slot =>
                slot.I < p && plan.Table.Parameters[slot.Row].Op == Syntax.Operator.Loading
            ),
        ];
        HashSet<int> indicators = [.. loadings.Select(slot => slot.I)];
        if (path.Model.Paths.Any(slot => indicators.Contains(slot.I) && slot.J < p))
        {
            throw new SemException(
                "Bartlett scores need indicators that only factors " + "predict. Use method = 'regression'."
            );
        }

        int[] seen = [.. indicators.Except(missing)];
        Slot[] used = [.. path.Model.Paths.Where(slot => seen.Contains(slot.I) && state.Values[slot.Row] != 0)];
        int[] factors = [.. used.Select(slot => slot.J).Distinct()],
            higher = [.. Enumerable.Range(p, scores.Length).Except(loadings.Select(slot => slot.J))];
        var lambda = new Matrix(factors.Length, seen.Length);
        foreach (Slot slot in used)
        {
            lambda[Array.IndexOf(factors, slot.J), Array.IndexOf(seen, slot.I)] =
                state.Values[slot.Row] / path.Model.Units.Scale[slot.I];
        }

        // A factor of factors loads on the indicators through them.
        Matrix weights = new Matrix(scores.Length, p).Scale(double.NaN),
            precision = path.Normal().Select(seen).Precision;
        foreach (
            (int[] nodes, Matrix effects) in new[]
            {
                (higher, Matrix.Of(higher.Length, seen.Length, (k, j) => path.Basis[higher[k], seen[j]])),
                (factors, lambda),
            }
        )
        {
            Matrix weighted = Product.Of(effects, precision);
            if (Cholesky.Try(Product.Symmetric(weighted, effects.T), 1e-10)?.Inverse() is Matrix inverse)
            {
                Array.ForEach(nodes, node => weights.Row(node - p).Clear());
                weights.AddAt([.. nodes.Select(node => node - p)], seen, Product.Of(inverse, weighted));
            }
        }

        return weights;
    }
}
