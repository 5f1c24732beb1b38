using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>A factored Hessian with the BFGS updates since, which are applied one by one (Nocedal, 1980).</summary>
/// <param name="factor">Null if the Hessian has none; every product is then NaN.</param>
internal sealed class InverseHessian(BorderedFactor? factor)
{
    private readonly List<(double[] Step, double[] Change, double Curvature)> updates = [];

    /// <summary>Records a step and the change that it made in the gradient.</summary>
    public void Update(double[] step, double[] change) => updates.Add((step, change, Vectors.Dot(step, change)));

    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] x = vector.ToArray(),
            weights = new double[updates.Count];
        for (int i = updates.Count - 1; i >= 0; i--)
        {
            weights[i] = Vectors.Dot(updates[i].Step, x) / updates[i].Curvature;
            Vectors.Add(x, -weights[i], updates[i].Change);
        }

        x = factor?.Solve(x) ?? Vectors.Filled(x.Length, double.NaN);
        for (int i = 0; i < updates.Count; i++)
        {
            Vectors.Add(x, weights[i] - (Vectors.Dot(updates[i].Change, x) / updates[i].Curvature), updates[i].Step);
        }

        return x;
    }
}
