using System.Buffers;
using NativeSem.Syntax;

namespace NativeSem.Model;

/// <summary>A defined parameter: <c>Name := Text</c>.</summary>
internal sealed record Definition(string Name, string Text, ParameterFunction Function);

/// <summary>Function == 0 for an equality, and Function >= 0 otherwise.</summary>
internal sealed record Constraint(string Text, bool IsEquality, ParameterFunction Function);

/// <summary>An operation on earlier nodes; without one, the value of a row, or else a number.</summary>
internal readonly record struct Node(Operation? Operation, int First, int Second, int Row, double Number);

/// <summary>A function of the rows of a parameter table, with an exact gradient by reverse accumulation.</summary>
/// <param name="graph">The nodes of all the table's functions, which share their definitions.</param>
/// <param name="order">The nodes of this function, each after its operands.</param>
internal sealed class ParameterFunction(List<Node> graph, int[] order)
{
    /// <summary>The rows that it depends on, fixed ones too, each once.</summary>
    public IReadOnlyList<int> Rows { get; } = [.. order.Select(node => graph[node].Row).Where(row => row >= 0)];

    /// <param name="rowValues">A value for each row of the table.</param>
    public double Evaluate(ReadOnlySpan<double> rowValues)
    {
        double[] values = Forward(rowValues);
        double result = values[order[^1]];
        ArrayPool<double>.Shared.Return(values);
        return result;
    }

    /// <param name="rowValues">A value for each row of the table.</param>
    /// <param name="gradient">Receives the derivative with respect to each of <see cref="Rows"/>.</param>
    public double Evaluate(ReadOnlySpan<double> rowValues, Span<double> gradient)
    {
        double[] values = Forward(rowValues);
        double[] adjoints = ArrayPool<double>.Shared.Rent(graph.Count);
        foreach (int index in order)
        {
            adjoints[index] = 0;
        }

        adjoints[order[^1]] = 1;
        for (int i = order.Length - 1, row = Rows.Count; i >= 0; i--)
        {
            Node node = graph[order[i]];
            double adjoint = adjoints[order[i]];
            if (node.Row >= 0)
            {
                gradient[--row] = adjoint;
            }
            else if (node.Operation is Operation operation && adjoint != 0)
            {
                (double first, double second) = operation.Slopes(
                    values[node.First],
                    values[node.Second],
                    values[order[i]]
                );
                adjoints[node.First] += adjoint * first;
                adjoints[node.Second] += operation.IsBinary ? adjoint * second : 0;
            }
        }

        double result = values[order[^1]];
        ArrayPool<double>.Shared.Return(values);
        ArrayPool<double>.Shared.Return(adjoints);
        return result;
    }

    private double[] Forward(ReadOnlySpan<double> rowValues)
    {
        double[] values = ArrayPool<double>.Shared.Rent(graph.Count);
        foreach (int index in order)
        {
            Node node = graph[index];
            values[index] = node.Operation?.Value(values[node.First], values[node.Second])
                ?? (node.Row >= 0 ? rowValues[node.Row] : node.Number);
        }

        return values;
    }
}
