using System.Buffers;

namespace NativeSem.Native;

/// <summary>The caller's doubles as <see cref="Memory{T}"/>, without a copy. Valid until the call returns.</summary>
internal sealed unsafe class BorrowedValues(double* values, int length) : MemoryManager<double>
{
    public override Span<double> GetSpan() => new(values, length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(values + elementIndex);

    public override void Unpin() { }

    protected override void Dispose(bool disposing) { }
}
