namespace NativeSem;

/// <summary>Input that is refused. The message names the cause and says what to do.</summary>
public sealed class SemException(string message) : Exception(message);
