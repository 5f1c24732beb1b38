namespace NativeSem;

/// <summary>One call: its options, its input tables and its threads.</summary>
internal sealed record Request(Options Options, TableSet Tables, Work Work);
