using NativeSem.Numerics;

namespace NativeSem.Moments;

/// <summary>
/// The saturated information without a p* × p* matrix. Conjugate gradients solve with it. The information of complete
/// data is their preconditioner, which leaves eigenvalues between 1 − FMI and 1.
/// </summary>
internal sealed class IterativeInformation : SaturatedInformation
{
    private const int MostSteps = 2000;

    private readonly InformationOperator information;
    private readonly NormalWeight complete;
    private double reach;

    public IterativeInformation(SaturatedMoments saturated, bool expected, Work work)
        : base(Complete(saturated), work)
    {
        Parts = Completion.Information(expected);
        (information, complete) = (
            new InformationOperator(Parts) { AtOptimum = !expected },
            NormalWeight.Information(saturated.Moments)
        );
    }

    public InformationParts Parts { get; }

    public override Matrix Solve(Matrix rows, double tolerance) => Solve(rows, tolerance, asChanges: false).Solved;

    /// <summary>For each row z: the solution η, or the change W_c⁻¹η in the moments; and z′η and z′W_c z.</summary>
    public (Matrix Solved, Matrix Sizes) Solve(Matrix rows, double tolerance, bool asChanges) =>
        InBatches(rows, tolerance, asChanges, addResiduals: false);

    /// <summary>If the solves so far were quick, no moment that they reach can be weak.</summary>
    public override WeakestMoment Weakest(Matrix? weights) =>
        reach > 0 && Completion.Data.Count / reach > 2 * WeakestMoment.FewRows
            ? new(1 / reach, Completion.Data.Count / reach, [])
            : base.Weakest(weights);

    // With the residuals E = R − HW̃, the error of the symmetric part of H(R + E)′ is of the second order.
    protected override (Matrix Solved, Matrix Products) Quadratic(Matrix rows)
    {
        Matrix solved = InBatches(rows, 1e-4, asChanges: false, addResiduals: true).Solved;
        return (solved, Product.Of(solved, rows.T, Work).AddTranspose().Scale(0.5));
    }

    // The residuals are added to the rows in place, since a matrix of them all would be as large again.
    private (Matrix Solved, Matrix Sizes) InBatches(Matrix rows, double tolerance, bool asChanges, bool addResiduals)
    {
        Matrix sizes = new(rows.Rows, 2),
            solved = new(rows.Rows, rows.Columns, Work);
        information.ByBatch(
            rows.Rows,
            part =>
            {
                Matrix residuals = part(rows).Copy(Work.Serial);
                Steps(residuals, part(solved), part(sizes), tolerance, asChanges);
                if (addResiduals)
                {
                    part(rows).Add(residuals);
                }

                residuals.Release(Work);
            },
            Work
        );
        return (solved, sizes);
    }

    // Each row stops on its own, so that none depends on its batch. The right sides become the residuals.
    private void Steps(Matrix residuals, Matrix solved, Matrix totals, double tolerance, bool asChanges)
    {
        (Work work, int count) = (Work.Serial, residuals.Rows);
        Matrix along = complete.Apply(residuals, work),
            plain = residuals.Copy(work),
            image = new(count, residuals.Columns, work);
        double[] sizes =
        [
            .. Enumerable.Range(0, count).Select(i => totals[i, 1] = Vectors.Dot(residuals.Row(i), along.Row(i))),
        ];

        // The same recurrences for an eigenvalue of 0 give the most by which a solution magnifies its right side.
        double[] growth = Vectors.Filled(count, 1),
            magnified = new double[count];
        bool IsOpen(int i) => !(sizes[i] <= tolerance * tolerance * totals[i, 1]);
        for (int step = 0; Array.FindAll(Vectors.Places(count), IsOpen) is { Length: > 0 } open; step++)
        {
            information.Times(along, plain, image, work);
            foreach (int i in open)
            {
                double curvature = Vectors.Dot(along.Row(i), image.Row(i)),
                    length = sizes[i] / curvature;
                if (step == MostSteps || !(curvature > 1e-12 * sizes[i]))
                {
                    throw Singular(Wording.Names(Concerned(plain.Row(i))));
                }

                Vectors.Add(solved.Row(i), length, (asChanges ? plain : along).Row(i));
                Vectors.Add(residuals.Row(i), -length, image.Row(i));
                (totals[i, 0], magnified[i]) = (
                    totals[i, 0] + (length * sizes[i]),
                    magnified[i] + (length * growth[i])
                );
            }

            complete.Apply(residuals, image, work);
            foreach (int i in open)
            {
                double size = Vectors.Dot(residuals.Row(i), image.Row(i)),
                    kept = size / sizes[i];
                Vectors.Add(image.Row(i), kept, along.Row(i));
                Vectors.Scale(plain.Row(i), kept);
                Vectors.Add(plain.Row(i), 1, residuals.Row(i));
                (sizes[i], growth[i]) = (size, 1 + (kept * growth[i]));
            }

            (along, image) = (image, along);
        }

        Array.ForEach([along, plain, image], matrix => matrix.Release(work));
        lock (information)
        {
            reach = Math.Max(reach, magnified.Max());
        }
    }
}
