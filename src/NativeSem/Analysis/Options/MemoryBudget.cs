namespace NativeSem.Analysis;

/// <summary>
/// The memory that a step with p* × p* matrices may take: the option memory.mb, or half of what there is.
/// </summary>
internal readonly record struct MemoryBudget(double? Megabytes)
{
    private static readonly Lazy<double> Cap = new(() => ContainerMemory.Cap());

    public static MemoryBudget Read(Options options) =>
        options.Number(
            new("memory.mb", "A step that would need more is left out, with a warning", "Half of the available memory")
        )
            is not double megabytes
            ? default
        : megabytes > 0 ? new MemoryBudget(megabytes)
        : throw new SemException("The option 'memory.mb' must be positive.");

    /// <summary>Why that many square matrices of a size cannot be held, or null if they can.</summary>
    public string? Shortfall(int size, double matrices) => Shortfall(size, size, matrices);

    /// <summary>The same for matrices with so many rows of that size.</summary>
    public string? Shortfall(int size, int rows, double matrices)
    {
        const double Trifle = 16;
        double needed = matrices * size * rows * sizeof(double) / 1e6;
        double allowed = Megabytes ?? (needed < Trifle ? Trifle : Available() / 2e6);
        return (long)size * rows > Array.MaxLength - (32L * size)
                ? $"the {size} moments are more than one matrix can hold"
            : needed > allowed
                ? $"the {size} moments need about {Wording.Number(needed, needed < 100 ? "G3" : "F0")} "
                    + "MB of memory, over the "
                    + $"budget of {Wording.Number(allowed, allowed < 100 ? "G3" : "F0")} MB (the option memory.mb)"
            : null;
    }

    /// <summary>What the heap may grow to. Under a cap, what the host holds is not there to be had.</summary>
    public static double Available(double heapLimit, double cap, double resident, double heap) =>
        Math.Clamp(cap - Math.Max(resident - heap, 0), 0, heapLimit);

    private static double Available() =>
        Available(
            GC.GetGCMemoryInfo().TotalAvailableMemoryBytes,
            Cap.Value,
            double.IsFinite(Cap.Value) ? Environment.WorkingSet : 0,
            Math.Max(GC.GetTotalMemory(false), GC.GetGCMemoryInfo().TotalCommittedBytes)
        );
}
