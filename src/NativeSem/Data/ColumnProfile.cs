using System.Numerics;
using System.Runtime.InteropServices;
using NativeSem.Numerics;

namespace NativeSem.Data;

/// <summary>
/// The observed values of a column in brief, from one pass. The variance divides by the count. The checksum depends on
/// every value and its place, and not on the vector width.
/// </summary>
internal readonly record struct ColumnProfile(
    int Count,
    double Mean,
    double Variance,
    double Least,
    double Most,
    ulong Checksum
)
{
    private const int Chunk = 1024;

    /// <summary>Profiles the given rows of a column, or all of them.</summary>
    public static ColumnProfile Of(ReadOnlySpan<double> column, int[]? rows = null)
    {
        int length = rows?.Length ?? column.Length,
            first = 0;
        while (first < length && double.IsNaN(column[rows?[first] ?? first]))
        {
            first++;
        }

        // Sums about an observed value keep their digits when the mean dwarfs the spread.
        double origin = first < length ? column[rows?[first] ?? first] : double.NaN;
        Vector<double> shift = new(origin),
            least = shift,
            most = shift,
            sum = default,
            squares = default;
        Vector<long> count = default;
        Vector<ulong> checksum = default,
            place = Vector.CreateSequence(0x9E3779B97F4A7C15, 0x9E3779B97F4A7C15);
        var advance = new Vector<ulong>(unchecked(0x9E3779B97F4A7C15 * (ulong)Vector<ulong>.Count));
        Span<double> buffer = stackalloc double[Math.Min(Chunk, Vectors.Padded(length))];
        for (int start = 0; start < length; start += Chunk)
        {
            int size = Math.Min(Chunk, length - start);
            Span<double> chunk = buffer[..Vectors.Padded(size)];
            Gather(column, rows, start, chunk[..size]);
            chunk[size..].Fill(double.NaN);
            foreach (Vector<double> x in MemoryMarshal.Cast<double, Vector<double>>(chunk))
            {
                Vector<long> seen = Vector.Equals(x, x);
                Vector<double> value = Vector.ConditionalSelect(seen, x, shift),
                    deviation = value - shift;
                (count, sum, squares) = (count - seen, sum + deviation, squares + (deviation * deviation));
                (least, most) = (Vector.MinNative(least, value), Vector.MaxNative(most, value));
                Vector<ulong> bits = Vector.AsVectorUInt64(x + Vector<double>.Zero) + place;
                bits ^= bits >> 29;
                bits += bits << 23;
                checksum += (bits ^ (bits >> 37)) & Vector.AsVectorUInt64(seen);
                place += advance;
            }
        }

        int n = (int)Vector.Sum(count);
        double mean = Vector.Sum(sum) / n,
            low = origin,
            high = origin;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            (low, high) = (Math.Min(low, least[lane]), Math.Max(high, most[lane]));
        }

        return new(n, origin + mean, (Vector.Sum(squares) / n) - (mean * mean), low, high, Vector.Sum(checksum));
    }

    /// <summary>Copies consecutive ones of the given rows of a column, or of all its rows.</summary>
    public static void Gather(ReadOnlySpan<double> column, int[]? rows, int start, Span<double> target)
    {
        if (rows is null)
        {
            column.Slice(start, target.Length).CopyTo(target);
            return;
        }

        ReadOnlySpan<int> wanted = rows.AsSpan(start, target.Length);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = column[wanted[i]];
        }
    }
}
