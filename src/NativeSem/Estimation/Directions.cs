using NativeSem.Model;
using NativeSem.Numerics;

namespace NativeSem.Estimation;

/// <summary>
/// Directions in a model's coordinates, and which of them move each group. Matrices over them are sums of the groups'
/// small ones, so their cost is linear in the number of groups.
/// </summary>
internal sealed class Directions
{
    private readonly ModelStructure structure;

    private Directions(ModelStructure structure, Partition partition, Matrix? basis, bool isRotated) =>
        (this.structure, Partition, Basis, IsRotated) = (structure, partition, basis, isRotated);

    public Partition Partition { get; }

    /// <summary>
    /// A row for each direction, which may leave out the last coordinates; null if they are coordinates.
    /// </summary>
    public Matrix? Basis { get; }

    /// <summary>
    /// Whether they have been made orthonormal, since the coordinates are nearly dependent. An information must then be
    /// formed from <see cref="Along"/>, for it has lost its digits before it reaches <see cref="Reduce"/>.
    /// </summary>
    public bool IsRotated { get; }

    public int Count => Partition.Count;

    /// <summary>The first coordinates themselves.</summary>
    public static Directions First(ModelStructure structure, int count, bool dense = false) =>
        new(
            structure,
            new Partition(
                [.. structure.Groups.Select(group => group.Coordinates[..group.CountBelow(count)])],
                count,
                dense
            ),
            null,
            false
        );

    public static Directions Of(ModelStructure structure, Matrix basis, bool isRotated, bool dense = false)
    {
        int[] Moving(PathModel group)
        {
            int[] columns = group.Coordinates[..group.CountBelow(basis.Columns)];
            return
            [
                .. Enumerable
                    .Range(0, basis.Rows)
                    .Where(row => structure.Groups.Length == 1 || columns.Any(j => basis[row, j] != 0)),
            ];
        }

        return new(structure, new Partition([.. structure.Groups.Select(Moving)], basis.Rows, dense), basis, isRotated);
    }

    /// <summary>Rows by a group's coordinates, as rows by the directions that move it.</summary>
    public Matrix Along(int group, Matrix rows, Work? work = null) =>
        Local(group) is Matrix local
            ? Product.Of(local, rows.TopRows(local.Columns), work)
            : rows.TopRows(Partition.Members[group].Length);

    /// <summary>An information about a group's coordinates, as one about the directions that move it.</summary>
    public Matrix Reduce(int group, Matrix information) =>
        Local(group) is Matrix local
            ? Product.Sandwich(local, information.Corner(local.Columns))
            : information.Corner(Partition.Members[group].Length);

    /// <summary>A group's rows by direction, with rows of zeros for the directions that do not move it.</summary>
    public Matrix Expanded(int group, Matrix rows)
    {
        var all = new Matrix(Count, rows.Columns);
        all.AddAt(Partition.Members[group], [.. Enumerable.Range(0, rows.Columns)], rows);
        return all;
    }

    /// <summary>
    /// The sum of a matrix of each group, over the directions that move it. Threads share the groups.
    /// </summary>
    public Bordered Sum(Func<int, Matrix> part, Work work) => Bordered.Sum(Partition, structure.EachGroup(part, work));

    private Matrix? Local(int group)
    {
        (int[] rows, PathModel model) = (Partition.Members[group], structure.Groups[group]);
        return Basis is null
            ? null
            : Matrix.Of(rows.Length, model.CountBelow(Basis.Columns), (i, j) => Basis[rows[i], model.Coordinates[j]]);
    }
}
