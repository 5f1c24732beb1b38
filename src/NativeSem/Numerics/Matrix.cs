namespace NativeSem.Numerics;

/// <summary>A dense matrix stored by rows, or a view of a block of one.</summary>
internal sealed class Matrix
{
    /// <summary>Spare elements after the last row, so that kernels may load whole vectors past an edge.</summary>
    private const int Slack = 16;

    public Matrix(int rows, int columns)
        : this(new double[Size(rows, columns)], 0, rows, columns, columns)
    {
    }

    private Matrix(double[] store, int offset, int rows, int columns, int stride) =>
        (Store, Offset, Rows, Columns, Stride) = (store, offset, rows, columns, stride);

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public int Offset { get; }

    public double[] Store { get; }

    /// <summary>The transpose, as a factor of a product. Nothing is copied.</summary>
    public Operand T => new(this, Transposed: true);

    public ref double this[int row, int column] => ref Store[Offset + (row * Stride) + column];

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

    public static Matrix Identity(int size)
    {
        var matrix = new Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            matrix[i, i] = 1;
        }

        return matrix;
    }

    public Span<double> Row(int row) => Store.AsSpan(Offset + (row * Stride), Columns);

    public Matrix Block(int row, int column, int rows, int columns) =>
        row < 0 || column < 0 || rows < 0 || columns < 0 || row + rows > Rows || column + columns > Columns
            ? throw new ArgumentOutOfRangeException(nameof(rows))
            : new(Store, rows == 0 || columns == 0 ? 0 : Offset + (row * Stride) + column, rows, columns, Stride);

    public Matrix TopRows(int rows) => Block(0, 0, rows, Columns);

    public Matrix Corner(int size) => Block(0, 0, size, size);

    /// <summary>A copy of the given rows and the same columns.</summary>
    public Matrix Select(IReadOnlyList<int> indices) =>
        Of(indices.Count, indices.Count, (i, j) => this[indices[i], indices[j]]);

    public Matrix Copy()
    {
        var copy = new Matrix(Rows, Columns);
        CopyTo(copy);
        return copy;
    }

    public void CopyTo(Matrix target)
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).CopyTo(target.Row(i));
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
        for (int i = 0; i < Rows; i++)
        {
            Row(i).Clear();
        }
    }

    /// <summary>Adds a multiple of another matrix, in place.</summary>
    public Matrix Add(Matrix other, double factor = 1)
    {
        for (int i = 0; i < Rows; i++)
        {
            Vectors.Add(Row(i), factor, other.Row(i));
        }

        return this;
    }

    /// <summary>Multiplies by a number, in place.</summary>
    public Matrix Scale(double factor)
    {
        for (int i = 0; i < Rows; i++)
        {
            Vectors.Scale(Row(i), factor);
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
    public Matrix Mirror(Work? work = null)
    {
        const int Tile = 32;
        if (Rows <= Tile)
        {
            MirrorRows(0, Rows);
        }
        else
        {
            (work ?? Work.Quiet).For((Rows + Tile - 1) / Tile, 20.0 * Rows * Rows,
                tile => MirrorRows(tile * Tile, Math.Min(Rows, (tile + 1) * Tile)));
        }

        return this;
    }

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

    private static int Size(int rows, int columns) => ((long)rows * columns) + Slack is long size
        && size <= Array.MaxLength
        ? (int)size
        : throw new SemException($"The analysis needs a {rows} × {columns} matrix, which is too large.");

    private void MirrorRows(int first, int end)
    {
        for (int j = 0; j < end; j++)
        {
            Span<double> upper = Row(j);
            for (int i = Math.Max(first, j + 1); i < end; i++)
            {
                this[i, j] = upper[i];
            }
        }
    }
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
