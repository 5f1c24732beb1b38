namespace NativeSem;

/// <summary>
/// Large arrays that a call has finished with. The collector would free them only later, and fresh pages cost more
/// than clearing used ones.
/// </summary>
internal sealed class SpareArrays
{
    /// <summary>Beyond the two newest arrays, no more cells than this are held back from the collector.</summary>
    private const long MostCells = 1 << 22;

    private readonly List<double[]> arrays = [];

    public void Add(double[] array)
    {
        lock (arrays)
        {
            arrays.Insert(0, array);
            while (arrays.Skip(2).Sum(spare => (long)spare.Length) > MostCells)
            {
                arrays.RemoveAt(arrays.Count - 1);
            }
        }
    }

    /// <summary>An array of the length or a little more, with its old contents; or null.</summary>
    public double[]? Take(int length)
    {
        lock (arrays)
        {
            double[]? found = arrays.Find(array => array.Length >= length && array.Length - length < length / 4);
            return found is not null && arrays.Remove(found) ? found : null;
        }
    }
}
