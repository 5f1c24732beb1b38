using System.Runtime.CompilerServices;

namespace NativeSem.Numerics;

/// <summary>A dense matrix stored by rows, or a view of a block of one.</summary>
internal sealed class Matrix
{
    /// <summary>Whether the cells between the rows are this matrix's own padding.</summary>
    private readonly bool spansRows;

    /// <summary>Zeros. If it is large, the call's threads share the clearing.</summary>
    public Matrix(int rows, int columns, Work? work = null)
    {
        (Store, Offset) = MatrixMemory.Allocate(rows, columns, work);
        (Rows, Columns, Stride, spansRows) = (rows, columns, MatrixMemory.Stride(columns), true);
    }

    private Matrix(Matrix whole, int offset, int rows, int columns) =>
        (Store, Offset, Rows, Columns, Stride, spansRows) = (
            whole.Store,
            offset,
            rows,
            columns,
            whole.Stride,
            whole.spansRows && columns == whole.Columns
        );

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public int Offset { get; }

    public double[] Store { get; }

    /// <summary>The transpose, as a factor of a product. Nothing is copied.</summary>
    public Operand T => new(this, Transposed: true);

    private Span<double> Cells => Store.AsSpan(Offset, Rows * Stride);

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Store[Offset + (row * Stride) + column];
    }

    public static Matrix Of(int rows, int columns, Func<int, int, double> cell)
    {
        var matrix = new Matrix(rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                matrix[i, j] = cell(i, j);
            }
        }

        return matrix;
    }

    public static Matrix OfRow(ReadOnlySpan<double> values)
    {
        var matrix = new Matrix(1, values.Length);
        values.CopyTo(matrix.Row(0));
        return matrix;
    }

    public static Matrix Identity(int size, Work? work = null)
    {
        var matrix = new Matrix(size, size, work);
        for (int i = 0; i < size; i++)
        {
            matrix[i, i] = 1;
        }

        return matrix;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => Store.AsSpan(Offset + (row * Stride), Columns);

    public Matrix Block(int row, int column, int rows, int columns) =>
        row < 0 || column < 0 || rows < 0 || columns < 0 || row + rows > Rows || column + columns > Columns
            ? throw new ArgumentOutOfRangeException(nameof(rows))
            : new(this, rows == 0 || columns == 0 ? Offset : Offset + (row * Stride) + column, rows, columns);

    public Matrix TopRows(int rows) => Block(0, 0, rows, Columns);

    public Matrix LeftColumns(int columns) => Block(0, 0, Rows, columns);

    public Matrix Corner(int size) => Block(0, 0, size, size);

    /// <summary>A copy of the given rows and the same columns.</summary>
    public Matrix Select(IReadOnlyList<int> indices) =>
        Of(indices.Count, indices.Count, (i, j) => this[indices[i], indices[j]]);

    /// <summary>A copy of the given rows.</summary>
    public Matrix Pick(IReadOnlyList<int> rows)
    {
        var picked = new Matrix(rows.Count, Columns);
        for (int i = 0; i < picked.Rows; i++)
        {
            Row(rows[i]).CopyTo(picked.Row(i));
        }

        return picked;
    }

    /// <summary>Adds a matrix to the cells in the given rows and columns, in place.</summary>
    public void AddAt(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, Matrix cells)
    {
        for (int i = 0; i < cells.Rows; i++)
        {
            Vectors.AddAt(Row(rows[i]), columns, cells.Row(i));
        }
    }

    public Matrix Copy(Work? work = null)
    {
        var copy = new Matrix(Rows, Columns, work);
        if (work is null)
        {
            CopyTo(copy);
        }
        else
        {
            work.For(Rows, 20.0 * Rows * Columns, row => Row(row).CopyTo(copy.Row(row)));
        }

        return copy;
    }

    /// <summary>Gives the memory to a later matrix of the call. Neither this nor a view may be used again.</summary>
    public void Release(Work? work) => MatrixMemory.Release(Store, work);

    public void CopyTo(Matrix target)
    {
        if (target.Rows < Rows || target.Columns < Columns)
        {
            throw new ArgumentException("The target is too small.", nameof(target));
        }

        if (Matches(target))
        {
            Cells.CopyTo(target.Cells);
            return;
        }

        for (int i = 0; i < Rows; i++)
        {
            Vectors.Set(target.Row(i)[..Columns], 1, Row(i));
        }
    }

    public Matrix Transpose()
    {
        var result = new Matrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            Span<double> row = Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                result[j, i] = row[j];
            }
        }

        return result;
    }

    public void Clear()
    {
        for (int i = 0; i < Runs(spansRows); i++)
        {
            Run(i, spansRows).Clear();
        }
    }

    /// <summary>Adds a multiple of another matrix, in place.</summary>
    public Matrix Add(Matrix other, double factor = 1)
    {
        bool whole = Matches(other);
        for (int i = 0; i < Runs(whole); i++)
        {
            Vectors.Add(Run(i, whole), factor, other.Run(i, whole));
        }

        return this;
    }

    /// <summary>Multiplies by a number, in place.</summary>
    public Matrix Scale(double factor)
    {
        for (int i = 0; i < Runs(spansRows); i++)
        {
            Vectors.Scale(Run(i, spansRows), factor);
        }

        return this;
    }

    /// <summary>Adds factor·xy′, in place.</summary>
    public Matrix AddOuter(double factor, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        for (int i = 0; i < Rows; i++)
        {
            Vectors.Add(Row(i), factor * x[i], y);
        }

        return this;
    }

    /// <summary>Copies the upper triangle onto the lower, in place.</summary>
    public Matrix Mirror(Work? work = null) => Reflection.Apply(this, Reflect.Copy, work);

    /// <summary>A + A′, in place.</summary>
    public Matrix AddTranspose(Work? work = null) => Reflection.Apply(this, Reflect.Add, work);

    public double[] Diagonal()
    {
        double[] diagonal = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            diagonal[i] = this[i, i];
        }

        return diagonal;
    }

    public double Trace() => Diagonal().Sum();

    /// <summary>tr(A²).</summary>
    public double TraceOfSquare()
    {
        double sum = 0;
        for (int i = 0; i < Rows; i++)
        {
            Span<double> row = Row(i);
            sum += row[i] * row[i];
            for (int j = 0; j < i; j++)
            {
                sum += 2 * row[j] * this[j, i];
            }
        }

        return sum;
    }

    /// <summary>tr(AB′), the sum of the products of cells.</summary>
    public double Inner(Matrix other)
    {
        double sum = 0;
        for (int i = 0; i < Rows; i++)
        {
            sum += Vectors.Dot(Row(i), other.Row(i));
        }

        return sum;
    }

    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] result = new double[Rows];
        for (int i = 0; i < Rows; i++)
        {
            result[i] = Vectors.Dot(Row(i), vector);
        }

        return result;
    }

    /// <summary>A′x: the rows, weighted and added.</summary>
    public double[] Combine(ReadOnlySpan<double> weights)
    {
        double[] result = new double[Columns];
        for (int i = 0; i < Rows; i++)
        {
            Vectors.Add(result, weights[i], Row(i));
        }

        return result;
    }

    private bool Matches(Matrix other) => spansRows && other.spansRows && Columns == other.Columns;

    // Cells that lie together: all of them with their padding, or else one row.
    private int Runs(bool whole) => whole ? 1 : Rows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Run(int index, bool whole) => whole ? Cells : Row(index);
}

/// <summary>A matrix or its transpose, as a factor of a product.</summary>
internal readonly record struct Operand(Matrix Matrix, bool Transposed)
{
    public int Rows => Transposed ? Matrix.Columns : Matrix.Rows;

    public int Columns => Transposed ? Matrix.Rows : Matrix.Columns;

    public int RowStep => Transposed ? 1 : Matrix.Stride;

    public int ColumnStep => Transposed ? Matrix.Stride : 1;

    public static implicit operator Operand(Matrix matrix) => new(matrix, Transposed: false);
}
