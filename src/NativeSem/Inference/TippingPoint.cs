namespace NativeSem.Inference;

/// <summary>Where along a grid of shifts a parameter's interval starts or ceases to hold zero.</summary>
internal static class TippingPoint
{
    /// <summary>The first such shift below or above 0, by linear interpolation; NaN if the grid has none.</summary>
    public static double Of(double[] shifts, Estimate[] estimates, double level, int direction)
    {
        int zero = Array.IndexOf(shifts, 0);
        double side = Math.Sign(double.IsNaN(estimates[zero].Value) ? 0 : estimates[zero].Value);
        bool significant = IsSignificant(estimates[zero], level);

        // Positive as long as the conclusion stands.
        double Room(int step) =>
            significant
                ? (side * estimates[step].Value) - estimates[step].Margin(level)
                : estimates[step].Margin(level) - Math.Abs(estimates[step].Value);
        for (
            int step = zero + direction;
            step >= 0 && step < shifts.Length && Room(step - direction) >= 0;
            step += direction
        )
        {
            if (Room(step) < 0)
            {
                double before = Room(step - direction);
                return double.Lerp(shifts[step - direction], shifts[step], before / (before - Room(step)));
            }
        }

        return double.NaN;
    }

    public static bool IsSignificant(Estimate estimate, double level) =>
        Math.Abs(estimate.Value) > estimate.Margin(level);
}
